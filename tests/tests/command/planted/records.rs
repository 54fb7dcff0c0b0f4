//! Real records, and seeded ones of every product, with what a reporting firm would know of each.

use std::collections::HashMap;

use serde_json::{Value, json};
use upi_core::{CATALOGUE, NoReferenceData};
use upi_tests::files::{built_templates, files_under, inlined_template, json_lines, shared_text};
use upi_tests::sampler::Sampler;
use upi_tests::{isin, product_of, upi};

const OF_EACH_PRODUCT: usize = 2;
const REAL_SWAPTIONS: usize = 20;
/// A word of a rate's name, and the code of its family in ISO 20022.
const FAMILIES: [(&str, &str); 14] = [
    ("EuroSTR", "ESTR"),
    ("SONIA", "SONA"),
    ("SOFR", "SOFR"),
    ("EONIA", "EONA"),
    ("EURIBOR", "EURI"),
    ("LIBOR", "LIBO"),
    ("TIBOR", "TIBO"),
    ("STIBOR", "STBO"),
    ("BBSW", "BBSW"),
    ("JIBAR", "JIBA"),
    ("CIBOR", "CIBO"),
    ("NIBOR", "NIBO"),
    ("PRIBOR", "PRBO"),
    ("WIBOR", "WIBO"),
];

#[derive(Clone)]
pub struct Product {
    pub name: String,
    pub record: Value,
    /// Its attributes and derived fields at any depth. Of a list, the first item.
    values: HashMap<String, String>,
    /// A swaption's swap.
    pub swap: Option<Box<Product>>,
}

fn flatten(key: &str, value: &Value, values: &mut HashMap<String, String>) {
    match value {
        Value::Object(members) => members
            .iter()
            .for_each(|(key, member)| flatten(key, member, values)),
        Value::Array(items) => items
            .iter()
            .take(1)
            .for_each(|item| flatten(key, item, values)),
        _ => {
            _ = values
                .entry(key.into())
                .or_insert(value.as_str().map_or(value.to_string(), Into::into))
        }
    }
}

impl Product {
    fn of(record: &Value) -> Self {
        let mut values = HashMap::new();
        for section in ["Identifier", "ISIN", "Attributes", "Derived"] {
            flatten(section, &record[section], &mut values);
        }
        values.retain(|_, value| !value.is_empty());
        Self {
            name: product_of(record),
            record: record.clone(),
            values,
            swap: None,
        }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str)
    }

    pub fn class(&self) -> &str {
        self.name.split('.').next().unwrap()
    }

    pub fn kind(&self) -> &str {
        self.name.split('.').nth(1).unwrap()
    }

    pub fn is_upi(&self) -> bool {
        self.name.ends_with(".UPI")
    }

    pub fn code(&self) -> &str {
        self.get(if self.is_upi() { "UPI" } else { "ISIN" })
            .unwrap()
    }

    /// A record of several classes has the fields of each, and a report those of one.
    pub fn own(&self, key: &str) -> Option<&str> {
        self.get(key).filter(|_| self.class() != "Other")
    }

    pub fn family(&self, key: &str) -> Option<&'static str> {
        let name = self
            .own(key)
            .filter(|name| !name.to_lowercase().contains("swap"))?;
        // A list may hold a rate whose family no code names.
        if self.record["Attributes"].to_string().contains('[') {
            return None;
        }
        let is_named = |(word, _): &&(&str, &str)| name.split([' ', '-']).any(|own| own == *word);
        FAMILIES.iter().find(is_named).map(|(_, code)| *code)
    }

    /// The delivery as all three formats code it, and a code that cannot be meant.
    pub fn delivery(&self) -> Option<(&'static str, &'static str)> {
        Some(match self.get("DeliveryType")? {
            "CASH" | "Cash" | "Non-Deliverable" => ("CASH", "PHYS"),
            "PHYS" | "Physical" => ("PHYS", "CASH"),
            _ => ("OPTL", "PHYS"),
        })
    }

    /// The formats have no code for a chooser.
    pub fn option_type(&self) -> Option<&str> {
        self.own("OptionType").filter(|kind| *kind != "OPTL")
    }

    /// The two currencies, in the record's order or turned round.
    pub fn currencies(&self, is_turned: bool) -> Option<[&str; 2]> {
        let first = self.own("NotionalCurrency")?;
        let second = self.get("OtherNotionalCurrency").unwrap_or(first);
        Some(if is_turned {
            [second, first]
        } else {
            [first, second]
        })
    }

    /// A currency that the record does not have.
    pub fn foreign_currency(&self) -> &'static str {
        let text = self.record["Attributes"].to_string();
        ["ISK", "KES", "PEN"]
            .into_iter()
            .find(|code| !text.contains(code))
            .unwrap()
    }

    /// The currencies that an option on a pair calls and puts.
    pub fn call_and_put(&self) -> Option<[&str; 2]> {
        let kind = self
            .option_type()
            .filter(|_| self.class() == "Foreign_Exchange")?;
        self.currencies(kind == "PUTO")
            .filter(|[call, put]| call != put)
    }

    /// One that is defined, and is the record's in neither edition.
    pub fn wrong_cfi(&self) -> &'static str {
        if self.class() == "Rates" {
            "HFTAVC"
        } else {
            "SRCCSP"
        }
    }

    fn can_be_reported(&self) -> bool {
        let is_forbidden =
            |value: &String| ["XXX", "OTHER"].contains(&value.as_str()) || value.starts_with('-');
        !self.values.values().any(is_forbidden)
    }
}

fn record_for(request: &Value, number: u32) -> Option<Value> {
    let derived = CATALOGUE
        .derive(&request.to_string(), &NoReferenceData)
        .ok()?;
    let code = if product_of(request).ends_with(".UPI") {
        upi(number)
    } else {
        isin("EZ", number)
    };
    let mut record = crate::record_of(request, &code);
    for name in derived.unresolved().filter(|field| field.ends_with("Name")) {
        record["Derived"][name] = json!(format!("NA/Name {number}"));
    }
    CATALOGUE
        .validate(&record.to_string())
        .is_ok()
        .then_some(record)
}

fn seeded() -> Vec<Product> {
    let (mut sampler, mut products) = (Sampler::seeded("reports"), Vec::new());
    let mut templates = files_under(&built_templates());
    templates.retain(|path| {
        path.file_name()
            .unwrap()
            .to_string_lossy()
            .starts_with("Request.")
    });
    templates.sort();
    let mut numbers = 1..;
    for path in templates {
        let template = inlined_template(&path);
        let records =
            (0..20).filter_map(|_| record_for(&sampler.sample(&template, ""), numbers.next()?));
        let reportable = records
            .map(|record| Product::of(&record))
            .filter(Product::can_be_reported);
        products.extend(reportable.take(OF_EACH_PRODUCT));
    }
    products
}

fn real_swaptions_and_their_swaps() -> Vec<Product> {
    let text = shared_text("records/upi-rates.jsonl");
    let swaptions = text
        .lines()
        .filter(|line| line.contains("\"Swaption\""))
        .step_by(300);
    let mut products = Vec::new();
    for line in swaptions.take(REAL_SWAPTIONS) {
        let mut swaption = Product::of(&json_lines(line)[0]);
        let code = format!(
            "\"UPI\":\"{}\"",
            swaption.get("UnderlyingInstrumentUPI").unwrap()
        );
        let swap = text.lines().find(|line| line.contains(&code));
        swaption.swap = swap.map(|line| Box::new(Product::of(&json_lines(line)[0])));
        if let Some(swap) = swaption.swap.as_ref().filter(|swap| swap.can_be_reported()) {
            products.extend([*swap.clone(), swaption.clone()]);
        }
    }
    assert!(products.len() > REAL_SWAPTIONS);
    products
}

pub fn products() -> Vec<Product> {
    let samples = json_lines(&shared_text("records/upi-samples.jsonl"));
    let mut products = Vec::from_iter(
        samples
            .iter()
            .map(Product::of)
            .filter(Product::can_be_reported),
    );
    products.extend(real_swaptions_and_their_swaps());
    products.extend(seeded());
    products.retain(|product| !["Deleted", "Deprecated"].contains(&product.get("Status").unwrap()));
    products
}
