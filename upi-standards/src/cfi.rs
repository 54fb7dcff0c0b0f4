//! The letters of ISO 10962:2015 for OTC derivatives.

type Letters = &'static [(char, &'static str)];

/// One of a code's six places: what it tells, and the letters that it allows.
#[derive(Clone, Copy)]
pub struct Place {
    pub name: &'static str,
    letters: [Letters; 2],
}

impl Place {
    pub fn letters(self) -> impl Iterator<Item = (char, &'static str)> {
        self.letters.into_iter().flatten().copied()
    }

    pub fn meaning(self, letter: char) -> Option<&'static str> {
        self.letters().find(|known| known.0 == letter).map(|known| known.1)
    }
}

const fn place(name: &'static str, letters: Letters) -> Place {
    Place { name, letters: [letters, &[]] }
}

const fn assets(common: Letters, more: Letters) -> Place {
    Place { name: "Underlying assets", letters: [common, more] }
}

const fn trigger(letters: Letters) -> Place {
    place("Return or payout trigger", letters)
}

const fn delivery(more: Letters) -> Place {
    Place { name: "Delivery", letters: [&[('C', "Cash"), ('P', "Physical")], more] }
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
    &[('S', "Swaps"), ('H', "Non-listed and complex listed options"), ('J', "Forwards"), ('M', "Others")],
);
const ASSET_CLASSES: Letters =
    &[('R', "Rates"), ('C', "Credit"), ('F', "Foreign exchange"), ('E', "Equity"), ('T', "Commodities")];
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
            place("Notional", &[('C', "Constant"), ('I', "Accreting"), ('D', "Amortizing"), ('Y', "Custom")]),
            place("Single or multi-currency", &[('S', "Single currency"), ('C', "Cross currency")]),
            delivery(&[]),
        ],
        ('S', 'C') => [
            assets(&[('U', "Single name"), ('V', "Index tranche"), INDEX, BASKET], &[OTHER]),
            trigger(&[('C', "Credit default"), TOTAL_RETURN, OTHER]),
            place("Underlying issuer type", &[('C', "Corporate"), ('S', "Sovereign"), ('L', "Local")]),
            delivery(&[AUCTION]),
        ],
        ('S', 'F') => [
            assets(&[('A', "Spot-forward swap"), ('C', "Forward-forward swap")], &[OTHER]),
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
        ('S', 'T') => {
            [assets(COMMODITIES, &[MULTI]), trigger(&[CFD, TOTAL_RETURN]), UNUSED, delivery(&[AT_SETTLEMENT])]
        }
        ('S', 'M') => [assets(&[OTHER], &[]), UNUSED, UNUSED, delivery(&[AT_SETTLEMENT])],
        ('H', 'R') => option(assets(RATE_SWAPS, &[OPTIONS, FORWARDS, FUTURES])),
        ('H', 'C') => option(assets(
            &[('U', "CDS on a single name"), ('V', "CDS on an index tranche"), ('I', "CDS on an index")],
            &[SWAPS, OTHER],
        )),
        ('H', 'F') => option(assets(&[FORWARDS, FUTURES, SPOT, ('V', "Volatility")], &[OTHER])),
        ('H', 'E') => option(assets(EQUITIES, &[OPTIONS, FORWARDS, FUTURES, OTHER])),
        ('H', 'T') => option(assets(COMMODITIES, &[MULTI, OPTIONS, FORWARDS, FUTURES, SWAPS])),
        ('H', 'M') => [assets(&[OTHER], &[]), STYLE, VALUATION, delivery(&[AT_EXERCISE, AUCTION, NON_DELIVERABLE])],
        ('J', 'R') => forward(assets(&[('I', "Interest rate index"), OPTIONS], &[OTHER]), &[SPREAD_BET, FORWARD_PRICE]),
        ('J', 'C') => forward(
            assets(
                &[('A', "Single name"), INDEX, BASKET, OPTIONS],
                &[('C', "CDS on a single name"), ('D', "CDS on an index"), ('G', "CDS on a basket")],
            ),
            &[SPREAD_BET, FORWARD_PRICE],
        ),
        ('J', 'F') => {
            forward(assets(&[SPOT, ('R', "Forward")], &[OPTIONS, FUTURES]), &[SPREAD_BET, CFD, FORWARD_PRICE])
        }
        ('J', 'E') => forward(assets(EQUITIES, &[OPTIONS, FUTURES]), &[SPREAD_BET, CFD, FORWARD_PRICE]),
        ('J', 'T') => forward(assets(COMMODITIES, &[BASKET]), &[CFD, FORWARD_PRICE]),
        ('M', 'M') => [place("Further grouping", &[('S', "Other OTC derivative products")]), UNUSED, UNUSED, UNUSED],
        _ => return None,
    })
}

/// The place at `position` (from 0) of codes that start with these two letters.
pub fn place_at(category: char, group: char, position: usize) -> Option<Place> {
    let groups = |letters| Some(Place { name: "Group", letters });
    match (position, category) {
        (0, _) => Some(CATEGORY),
        (1, 'S' | 'H') => groups([ASSET_CLASSES, &[OTHER]]),
        (1, 'J') => groups([ASSET_CLASSES, &[]]),
        (1, 'M') => groups([&[('M', "Other assets")], &[]]),
        (1, _) => None,
        _ => attributes(category, group)?.get(position - 2).copied(),
    }
}

/// Says why `letter` may not stand at `position`, if it may not.
pub fn refusal(category: char, group: char, position: usize, letter: char) -> Option<String> {
    let place = place_at(category, group, position)?;
    if place.meaning(letter).is_some() {
        return None;
    }
    let allowed: Vec<String> = place.letters().map(|(letter, _)| letter.into()).collect();
    let start: String = [category, group].into_iter().take(position).collect();
    let scope = if start.is_empty() { "an OTC derivative".into() } else { format!("a code that starts with {start}") };
    Some(format!(
        "ISO 10962:2015 does not allow `{letter}` as letter {} of {scope}; it allows {}",
        position + 1,
        allowed.join(", ")
    ))
}
