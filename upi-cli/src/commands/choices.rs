//! The values of flags whose types know nothing of the command line.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::read::InputFormat;
use crate::sheet::date::Order;
use crate::sheet::number::Mark;
use crate::write::Format;

macro_rules! choices {
    ($type:ty: $($variant:ident = $name:literal $(($help:literal))?),+) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),+]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($name)$(.help($help))?),+
                })
            }
        }
    };
}

choices!(Format: Json = "json", Csv = "csv");
choices!(Order: Dmy = "dmy" ("22/11/2027"), Mdy = "mdy" ("11/22/2027"));
choices!(Mark: Point = "point" ("1,234.5"), Comma = "comma" ("1.234,5"));
choices!(InputFormat:
    Csv = "csv" ("Cells between commas, semicolons, tabs or bars"),
    Xlsx = "xlsx", Json = "json", Fix = "fix", Xml = "xml"
);
