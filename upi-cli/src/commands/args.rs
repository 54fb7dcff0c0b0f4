//! The command line.

use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{Args, Parser, Subcommand, ValueEnum};
use upi_core::{CATALOGUE, Evidence};

use super::input::Sources;
use super::input::{Documents, Files, MapFile};
use crate::write::Format;

static VERSION: LazyLock<String> = LazyLock::new(|| {
    let (source, count) = (upi_core::TEMPLATE_SOURCE, CATALOGUE.products().len());
    format!(
        "{} (templates: {source}; {count} products by level; fingerprint {})",
        env!("CARGO_PKG_VERSION"),
        CATALOGUE.fingerprint()
    )
});

const AFTER_HELP: &str = "\
Examples:
  upi example ndo | upi derive                   The CFI code and names of an example request
  upi example ndo --format csv > trades.csv      A sheet to fill in
  upi map init blotter.csv > desk.toml           Say what your own columns mean
  upi derive blotter.csv --map desk.toml
  upi library import dsb.db downloads/           Keep the DSB's records
  upi derive trades.csv --library dsb.db --format csv
  upi check reports.csv --map dtcc               Do the reports agree with their codes?
  upi serve --library dsb.db                     A web form and the DSB's API, on this machine

The DSB allocates UPIs and ISINs, so finding one needs a library of its records.

Exit status: 0 when all is well, 1 for a rejected input or a difference, 2 when the command could not run.";

/// Validates, derives and looks up OTC derivative products (UPI, ISO 4914, and OTC ISIN) offline.
#[derive(Parser)]
#[command(name = "upi", version = VERSION.as_str())]
#[command(
    after_help = AFTER_HELP
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Turns requests into products: normalised attributes, CFI code and names
    Derive(Derive),
    /// Checks requests or records against their templates, check characters and the calendar
    Validate(Validate),
    /// Applies the business checks to each record, derives it again, and rejects those that differ
    Verify(Verify),
    /// Compares each report's fields with the code that it carries
    Check(Check),
    /// Turns ISIN requests or records into their UPI requests
    Parent(Parent),
    /// Drafts a mapping, which says what the columns of your own export mean
    #[command(subcommand)]
    Map(Map),
    /// Fills and reads a library of records
    #[command(subcommand)]
    Library(Library),
    /// Serves a web form, and the routes of the DSB's API, on this machine
    #[cfg(feature = "serve")]
    Serve(Serve),
    /// Lists the products of this build, and how sure their rules are
    Products {
        /// Only those whose name or ISDA taxonomy holds each of these words
        #[arg(value_name = "TEXT")]
        search: Vec<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Describes a product's attributes
    Show {
        /// Such as Foreign_Exchange.Option.NDO.UPI
        product: String,
        /// Give this attribute in full
        attribute: Option<String>,
        /// List every allowed value that holds this text
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
    },
    /// Prints a valid request for a product
    Example {
        /// Such as Foreign_Exchange.Option.NDO.UPI
        product: String,
        /// With csv, a sheet to fill in
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Reads a short name or a CFI code back to its products, or checks a UPI, an ISIN or an LEI
    Explain(Explain),
    /// Writes Rust types and derivations for a folder of templates
    Generate(Generate),
    /// Says what a release of the templates changes, and what that breaks
    Diff {
        /// The earlier release's folder
        old: PathBuf,
        /// The later release's folder
        new: PathBuf,
        /// Rule files that add to or override the bundled ones
        #[arg(long, value_name = "DIR")]
        rules: Vec<PathBuf>,
        /// Print every change in full, as JSON
        #[arg(long)]
        json: bool,
    },
    /// Prints the rule file that records these releases as reviewed
    Seen {
        /// Folders of templates
        #[arg(value_name = "DIR", required = true)]
        releases: Vec<PathBuf>,
        /// Only the products that fit, such as 'Foreign_Exchange.Option.*,*.NDF.*'
        #[arg(long, value_name = "GLOB")]
        only: Vec<String>,
    },
    /// Prints the JSON Schema of rule files, for editors
    RuleSchema,
    /// Prints a completion script
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
pub enum Map {
    /// Prints a draft mapping for a sheet. With --map, adds what that mapping still needs
    Init {
        /// A table, or XML. None, or -, is standard input
        #[arg(value_name = "FILE")]
        file: Option<PathBuf>,
        #[command(flatten)]
        map: MapFile,
        /// Overrule the file's name and first bytes
        #[arg(long, value_enum, value_name = "FORMAT")]
        input_format: Option<crate::read::InputFormat>,
    },
}

#[derive(Args)]
pub struct Explain {
    /// Such as HFTDVC, or 'NA/O NDO Put RUB USD'
    #[arg(value_name = "NAME|CODE", required_unless_present = "cfi")]
    pub code: Option<String>,
    /// The CFI code that goes with the short name
    #[arg(long, value_name = "CODE")]
    pub cfi: Option<String>,
    /// Print a JSON line for each product
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub files: Files,
    /// The reports' format: a bundled mapping (dtcc, emir, firds), or your own file
    #[arg(long, value_name = "NAME|FILE")]
    pub map: String,
    /// A library database, or any file of records. Without a record, the short name and CFI code are read back
    #[arg(long, value_name = "FILE")]
    pub library: Option<PathBuf>,
    /// How to write the verdicts
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Args)]
pub struct Near {
    /// The database
    pub db: PathBuf,
    #[command(flatten)]
    pub documents: Documents,
    #[command(flatten)]
    pub map: MapFile,
    /// A table with the columns Identifier, and Name or ISIN. May be given several times
    #[arg(long, value_name = "FILE")]
    pub underliers: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Parent {
    #[command(flatten)]
    pub input: WithLibrary,
    #[command(flatten)]
    pub map: MapFile,
    /// How to write the requests
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    pub documents: Documents,
    #[command(flatten)]
    pub map: MapFile,
    /// Apply the business checks too, but for those that need an underlier's record
    #[arg(long)]
    pub checks: bool,
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub input: WithLibrary,
    /// Print a JSON line for each product and field: how often the rule agrees, and where it does not
    #[arg(long)]
    pub report: bool,
}

#[derive(Args)]
pub struct WithLibrary {
    #[command(flatten)]
    pub documents: Documents,
    #[command(flatten)]
    pub sources: Sources,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Grade {
    Confirmed,
    Documented,
    Provisional,
}

impl From<Grade> for Evidence {
    fn from(grade: Grade) -> Self {
        match grade {
            Grade::Confirmed => Self::Confirmed,
            Grade::Documented => Self::Documented,
            Grade::Provisional => Self::Provisional,
        }
    }
}

#[derive(Args)]
pub struct Derive {
    #[command(flatten)]
    pub input: WithLibrary,
    #[command(flatten)]
    pub map: MapFile,
    /// Make up a code for a product that the library lacks. For test systems only
    #[arg(long)]
    pub issue: bool,
    /// Say what was defaulted, reordered or flipped, and where each CFI letter came from
    #[arg(long)]
    pub explain: bool,
    /// Leave out each value that is less sure than this, and name it as unresolved
    #[arg(long, value_enum, value_name = "GRADE")]
    pub min_evidence: Option<Grade>,
    /// Add Derived.CFI: the code in the editions of 2021 and 2015, letter by letter
    #[arg(long)]
    pub cfi_list: bool,
    /// How to write the products
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Subcommand)]
pub enum Library {
    /// Adds records, and makes the database if it is missing
    Import {
        /// The database
        db: PathBuf,
        #[command(flatten)]
        documents: Documents,
    },
    /// Prints the records with these codes
    Get {
        /// The database
        db: PathBuf,
        /// UPIs or ISINs. None, or -, reads them from standard input
        #[arg(value_name = "CODE")]
        codes: Vec<String>,
        /// How to write the records
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Prints the records that pass every filter
    Find {
        /// The database
        db: PathBuf,
        /// Such as NotionalCurrency=EUR, where * fits any text, or words such as EURIBOR. Case does not count
        #[arg(value_name = "NAME=VALUE|WORDS")]
        filters: Vec<String>,
        /// A product's name, or a glob of names
        #[arg(long)]
        product: Option<String>,
        /// How to write the records
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Adds the record to each row of a sheet that holds a code
    Join(Join),
    /// Gives the live records that are nearest to each request, and what differs
    Near(Near),
    /// Lists the records that are unsound
    Check {
        /// The database
        db: PathBuf,
    },
    /// Counts the records by product and status
    Info {
        /// The database
        db: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[cfg(feature = "serve")]
#[derive(Args)]
pub struct Serve {
    /// The address and port. Port 0 takes a free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:4914")]
    pub listen: String,
    /// Allow an address that other machines can reach. There is no log-in
    #[arg(long)]
    pub allow_remote: bool,
    /// Make up a code for a product that the library lacks. For test systems only
    #[arg(long)]
    pub issue: bool,
    #[command(flatten)]
    pub sources: Sources,
}

#[derive(Args)]
pub struct Join {
    /// The database
    pub db: PathBuf,
    #[command(flatten)]
    pub files: Files,
    /// The column that holds the codes [default: the one that looks like it]
    #[arg(long, value_name = "HEADING")]
    pub on: Option<String>,
    /// How to write the rows
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Args)]
pub struct Generate {
    /// The folder that holds UPI/, ISIN/ and codesets/
    #[arg(long, value_name = "DIR")]
    pub templates: PathBuf,
    /// Where to write mod.rs and the files beside it
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Rule files that add to or override the bundled ones
    #[arg(long, value_name = "DIR")]
    pub rules: Vec<PathBuf>,
    /// Only the products that fit, such as 'Foreign_Exchange.Option.*,*.NDF.*'
    #[arg(long, value_name = "GLOB")]
    pub only: Vec<String>,
    /// Keep just the types of products whose rules no longer fit. UPI_ALLOW_DRIFT=1 does the same
    #[arg(long)]
    pub allow_drift: bool,
    /// Write nothing, and fail if the folder is out of date
    #[arg(long)]
    pub check: bool,
}
