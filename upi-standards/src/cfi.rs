//! The letters of ISO 10962 for OTC derivatives, in the editions of 2015 and 2021.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edition {
    Of2015,
    Of2021,
}

impl Edition {
    pub fn year(self) -> &'static str {
        match self {
            Self::Of2015 => "2015",
            Self::Of2021 => "2021",
        }
    }
}

type Letters = &'static [(char, &'static str)];

/// One of a code's six places: what it tells, and the letters that it allows.
#[derive(Clone, Copy)]
pub struct Place {
    pub name: &'static str,
    /// A later list overrides an earlier one.
    letters: [Letters; 3],
}

impl Place {
    pub fn letters(self) -> impl Iterator<Item = (char, &'static str)> {
        self.letters.into_iter().flatten().copied()
    }

    pub fn meaning(self, letter: char) -> Option<&'static str> {
        self.letters()
            .filter(|known| known.0 == letter)
            .last()
            .map(|known| known.1)
    }

    fn and(self, more: Letters) -> Self {
        Self {
            letters: [self.letters[0], self.letters[1], more],
            ..self
        }
    }
}

const fn place(name: &'static str, letters: Letters) -> Place {
    Place {
        name,
        letters: [letters, &[], &[]],
    }
}

const fn assets(common: Letters, more: Letters) -> Place {
    Place {
        name: "Underlying assets",
        letters: [common, more, &[]],
    }
}

const fn trigger(letters: Letters) -> Place {
    place("Return or payout trigger", letters)
}

const fn delivery(more: Letters) -> Place {
    Place {
        name: "Delivery",
        letters: [&[('C', "Cash"), ('P', "Physical")], more, &[]],
    }
}

const OTHER: (char, &str) = ('M', "Other");
const INDEX: (char, &str) = ('I', "Index");
const BASKET: (char, &str) = ('B', "Basket");
const MULTI: (char, &str) = ('Q', "Multi-commodity");
const OPTIONS: (char, &str) = ('O', "Options");
const FORWARDS: (char, &str) = ('R', "Forwards");
const FUTURES: (char, &str) = ('F', "Futures");
const SWAPS: (char, &str) = ('W', "Swaps");
const SPOT: (char, &str) = ('T', "Spot");
const CFD: (char, &str) = ('C', "Contract for difference");
const SPREAD_BET: (char, &str) = ('S', "Spread-bet");
const FORWARD_PRICE: (char, &str) = ('F', "Forward price of the underlying instrument");
const TOTAL_RETURN: (char, &str) = ('T', "Total return");
const AT_EXERCISE: (char, &str) = ('E', "Elect at exercise");
const AT_SETTLEMENT: (char, &str) = ('E', "Elect at settlement");
const AUCTION: (char, &str) = ('A', "Auction");
const NON_DELIVERABLE: (char, &str) = ('N', "Non-deliverable");

const UNUSED: Place = place("Not used", &[('X', "Not applicable or undefined")]);
const CATEGORY: Place = place(
    "Category",
    &[
        ('S', "Swaps"),
        ('H', "Non-listed and complex listed options"),
        ('J', "Forwards"),
        ('M', "Others"),
    ],
);
const ASSET_CLASSES: Letters = &[
    ('R', "Rates"),
    ('C', "Credit"),
    ('F', "Foreign exchange"),
    ('E', "Equity"),
    ('T', "Commodities"),
];
const RATE_SWAPS: Letters = &[
    ('A', "Basis swap (float-float)"),
    ('C', "Fixed-floating"),
    ('D', "Fixed-fixed"),
    ('G', "Inflation rate index"),
    ('H', "Overnight index swap"),
    OTHER,
];
const EQUITIES: Letters = &[('S', "Single stock"), INDEX, BASKET];
const COMMODITIES: Letters = &[
    ('A', "Agriculture"),
    ('J', "Energy"),
    ('K', "Metals"),
    ('N', "Environmental"),
    ('G', "Freight"),
    ('P', "Polypropylene products"),
    ('S', "Fertilizer"),
    ('T', "Paper"),
    INDEX,
    OTHER,
];
const STYLE: Place = place(
    "Option style and type",
    &[
        ('A', "European call"),
        ('B', "American call"),
        ('C', "Bermudan call"),
        ('D', "European put"),
        ('E', "American put"),
        ('F', "Bermudan put"),
        ('G', "European chooser"),
        ('H', "American chooser"),
        ('I', "Bermudan chooser"),
        ('X', "Not applicable or undefined"),
    ],
);
const VALUATION: Place = place(
    "Valuation method or trigger",
    &[
        ('V', "Vanilla"),
        ('A', "Asian"),
        ('D', "Digital (binary)"),
        ('B', "Barrier"),
        ('G', "Digital barrier"),
        ('L', "Lookback"),
        ('P', "Other path dependent"),
        OTHER,
    ],
);

const fn option(assets: Place) -> [Place; 4] {
    [assets, STYLE, VALUATION, delivery(&[AT_EXERCISE])]
}

const fn forward(assets: Place, triggers: Letters) -> [Place; 4] {
    [assets, UNUSED, trigger(triggers), delivery(&[])]
}

fn attributes(category: char, group: char) -> Option<[Place; 4]> {
    Some(match (category, group) {
        ('S', 'R') => [
            assets(RATE_SWAPS, &[('Z', "Zero coupon")]),
            place(
                "Notional",
                &[
                    ('C', "Constant"),
                    ('I', "Accreting"),
                    ('D', "Amortizing"),
                    ('Y', "Custom"),
                ],
            ),
            place(
                "Single or multi-currency",
                &[('S', "Single currency"), ('C', "Cross currency")],
            ),
            delivery(&[]),
        ],
        ('S', 'C') => [
            assets(
                &[('U', "Single name"), ('V', "Index tranche"), INDEX, BASKET],
                &[OTHER],
            ),
            trigger(&[('C', "Credit default"), TOTAL_RETURN, OTHER]),
            place(
                "Underlying issuer type",
                &[('C', "Corporate"), ('S', "Sovereign"), ('L', "Local")],
            ),
            delivery(&[AUCTION]),
        ],
        ('S', 'F') => [
            assets(
                &[('A', "Spot-forward swap"), ('C', "Forward-forward swap")],
                &[OTHER],
            ),
            UNUSED,
            UNUSED,
            place("Delivery", &[('P', "Physical"), NON_DELIVERABLE]),
        ],
        ('S', 'E') => [
            assets(EQUITIES, &[OTHER]),
            trigger(&[
                ('P', "Price"),
                ('D', "Dividend"),
                ('V', "Variance"),
                ('L', "Volatility"),
                TOTAL_RETURN,
                CFD,
                OTHER,
            ]),
            UNUSED,
            delivery(&[AT_SETTLEMENT]),
        ],
        ('S', 'T') => [
            assets(COMMODITIES, &[MULTI]),
            trigger(&[CFD, TOTAL_RETURN]),
            UNUSED,
            delivery(&[AT_SETTLEMENT]),
        ],
        ('S', 'M') => [
            assets(&[OTHER], &[]),
            UNUSED,
            UNUSED,
            delivery(&[AT_SETTLEMENT]),
        ],
        ('H', 'R') => option(assets(RATE_SWAPS, &[OPTIONS, FORWARDS, FUTURES])),
        ('H', 'C') => option(assets(
            &[
                ('U', "CDS on a single name"),
                ('V', "CDS on an index tranche"),
                ('I', "CDS on an index"),
            ],
            &[SWAPS, OTHER],
        )),
        ('H', 'F') => option(assets(
            &[FORWARDS, FUTURES, SPOT, ('V', "Volatility")],
            &[OTHER],
        )),
        ('H', 'E') => option(assets(EQUITIES, &[OPTIONS, FORWARDS, FUTURES, OTHER])),
        ('H', 'T') => option(assets(
            COMMODITIES,
            &[MULTI, OPTIONS, FORWARDS, FUTURES, SWAPS],
        )),
        ('H', 'M') => [
            assets(&[OTHER], &[]),
            STYLE,
            VALUATION,
            delivery(&[AT_EXERCISE, AUCTION, NON_DELIVERABLE]),
        ],
        ('J', 'R') => forward(
            assets(&[('I', "Interest rate index"), OPTIONS], &[OTHER]),
            &[SPREAD_BET, FORWARD_PRICE],
        ),
        ('J', 'C') => forward(
            assets(
                &[('A', "Single name"), INDEX, BASKET, OPTIONS],
                &[
                    ('C', "CDS on a single name"),
                    ('D', "CDS on an index"),
                    ('G', "CDS on a basket"),
                ],
            ),
            &[SPREAD_BET, FORWARD_PRICE],
        ),
        ('J', 'F') => forward(
            assets(&[SPOT, ('R', "Forward")], &[OPTIONS, FUTURES]),
            &[SPREAD_BET, CFD, FORWARD_PRICE],
        ),
        ('J', 'E') => forward(
            assets(EQUITIES, &[OPTIONS, FUTURES]),
            &[SPREAD_BET, CFD, FORWARD_PRICE],
        ),
        ('J', 'T') => forward(assets(COMMODITIES, &[BASKET]), &[CFD, FORWARD_PRICE]),
        ('M', 'M') => [
            place(
                "Further grouping",
                &[('S', "Other OTC derivative products")],
            ),
            UNUSED,
            UNUSED,
            UNUSED,
        ],
        _ => return None,
    })
}

const STYLE_ALONE: Letters = &[('J', "European"), ('K', "American"), ('L', "Bermudan")];
const PROPERTY: Letters = &[('P', "Commercial property")];
const COMMODITY_GROUPS: Letters = &[
    ('I', "Single-commodity index"),
    ('H', "Multi-commodity index"),
    ('B', "Single-commodity basket"),
    ('C', "Multi-commodity basket"),
];

/// The 2015 places, with what the later edition changed.
fn attributes_of_2021(category: char, group: char) -> Option<[Place; 4]> {
    let [mut underlying, mut second, mut third, mut last] = attributes(category, group)?;
    match (category, group) {
        ('S', 'R') => last = place(last.name, &[('D', "Deliverable"), NON_DELIVERABLE]),
        ('S', 'F') => last = delivery(&[]),
        ('H', 'R') => {
            underlying = underlying.and(&[('E', "Interest rate index")]);
            third = third.and(&[('C', "Cap"), ('F', "Floor")]);
        }
        ('H', 'F') => {
            underlying = underlying.and(&[
                ('B', "Forward on an index"),
                ('C', "Futures on an index"),
                ('D', "Spot on an index"),
                ('E', "Volatility of an index"),
                ('Q', "Forward on a basket"),
                ('U', "Futures on a basket"),
                ('W', "Spot on a basket"),
                ('Y', "Volatility of a basket"),
            ]);
            second = Place {
                letters: [STYLE_ALONE, UNUSED.letters[0], &[]],
                ..second
            };
        }
        ('J', 'F') => {
            underlying = underlying.and(&[
                ('U', "Spot on an index"),
                ('S', "Forward on an index"),
                ('J', "Options on an index"),
                ('L', "Futures on an index"),
                ('V', "Spot on a basket"),
                ('W', "Forward on a basket"),
                ('K', "Options on a basket"),
                ('N', "Futures on a basket"),
            ]);
            third = third.and(&[('R', "Rolling spot")]);
        }
        ('H', 'T') => underlying = assets(COMMODITIES, &[OPTIONS, FORWARDS, FUTURES, SWAPS]),
        ('H', 'M') => second = second.and(STYLE_ALONE),
        _ => {}
    }
    if category == 'J' && matches!(group, 'R' | 'C' | 'T') {
        third = trigger(&[SPREAD_BET, CFD, FORWARD_PRICE]);
    }
    match (category, group) {
        (_, 'T') => underlying = underlying.and(COMMODITY_GROUPS),
        ('S' | 'H', 'M') => underlying = underlying.and(PROPERTY),
        _ => {}
    }
    Some([underlying, second, third, last])
}

/// The place at `position` (from 0) of codes that start with these two letters.
pub fn place_at(edition: Edition, category: char, group: char, position: usize) -> Option<Place> {
    let groups = |common, more| {
        Some(Place {
            name: "Group",
            letters: [common, more, &[]],
        })
    };
    match (position, category) {
        (0, _) => Some(CATEGORY),
        (1, 'S' | 'H') => groups(ASSET_CLASSES, &[OTHER]),
        (1, 'J') => groups(ASSET_CLASSES, &[]),
        (1, 'M') => groups(&[('M', "Other assets")], &[]),
        (1, _) => None,
        _ if edition == Edition::Of2021 => attributes_of_2021(category, group)?
            .get(position - 2)
            .copied(),
        _ => attributes(category, group)?.get(position - 2).copied(),
    }
}

/// Says why `letter` may not stand at `position`, if it may not.
pub fn refusal(
    edition: Edition,
    category: char,
    group: char,
    position: usize,
    letter: char,
) -> Option<String> {
    let place = place_at(edition, category, group, position)?;
    if place.meaning(letter).is_some() {
        return None;
    }
    let allowed: Vec<String> = place.letters().map(|(letter, _)| letter.into()).collect();
    let start: String = [category, group].into_iter().take(position).collect();
    let scope = if start.is_empty() {
        "an OTC derivative".into()
    } else {
        format!("a code that starts with {start}")
    };
    Some(format!(
        "ISO 10962:{} does not allow `{letter}` as letter {} of {scope}; it allows {}",
        edition.year(),
        position + 1,
        allowed.join(", ")
    ))
}
