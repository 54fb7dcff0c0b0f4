//! Which cells feed what: the one interface of the built-in headings and of a mapping.

use std::sync::{Arc, Mutex, PoisonError};

use upi_core::{Errors, Fault, FaultKind};

use super::plan::{Plan, Subject};
use super::trade::{Binding, Trade};
use crate::cache::Cache;
use crate::read::Cells;
use crate::sheet::dialect::Dialect;
use crate::sheet::outline::ColumnTest;
use crate::vocabulary::product_names;
use crate::vocabulary::terms::Vocabulary;

/// A table of made-up product names must not fill the memory.
const PLAN_LIMIT: usize = 2000;

pub trait Feeds: Send + Sync {
    fn binding(&self) -> &Binding;

    /// All in the trade that its plan depends on. `warnings` gets what concerns this trade.
    fn plan_key(&self, trade: &Trade<'_>, warnings: &mut Vec<String>) -> Result<String, Errors>;

    /// `warnings` gets what concerns the whole table, here and in `plan`.
    fn subject(&self, trade: &Trade<'_>, warnings: &mut Vec<String>) -> Result<Subject, Errors>;

    fn plan(&self, subject: Subject, warnings: &mut Vec<String>) -> Plan;

    /// For `--explain`.
    fn explain_product(&self, trade: &Trade<'_>, plan: &Plan) -> Vec<String>;

    /// What to do about an attribute that took its default. `unread` are the headings that may hold it.
    fn advice_on_default(
        &self,
        plan: &Plan,
        key: &str,
        default: &str,
        unread: &[String],
    ) -> Option<String>;

    /// What to do about a required attribute that nothing feeds.
    fn advice_on_missing(&self, _plan: &Plan, _key: &str) -> Option<String> {
        None
    }
}

#[derive(Default)]
struct Made {
    /// Rows may spell one product in several ways, and share its plan.
    requests: Vec<Arc<Plan>>,
    /// What making them has brought up, until a thread reports it.
    warnings: Vec<String>,
}

/// The plans of one table, each made when a trade first needs it.
pub struct Plans {
    pub feeds: Box<dyn Feeds>,
    pub vocabulary: &'static Vocabulary,
    by_key: Cache<String, Result<Arc<Plan>, Errors>>,
    by_name: Cache<String, Arc<Plan>>,
    made: Mutex<Made>,
}

impl Plans {
    pub fn new(feeds: impl Feeds + 'static, vocabulary: &'static Vocabulary) -> Arc<Self> {
        Arc::new(Self {
            feeds: Box::new(feeds),
            vocabulary,
            by_key: Cache::new(PLAN_LIMIT),
            by_name: Cache::new(PLAN_LIMIT),
            made: Mutex::default(),
        })
    }

    fn made(&self) -> std::sync::MutexGuard<'_, Made> {
        self.made.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What concerns the whole table, and has not been reported.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.made().warnings)
    }

    fn of_subject(&self, subject: Subject) -> Arc<Plan> {
        let mut made = self.made();
        if let Some(plan) = made
            .requests
            .iter()
            .find(|plan| plan.subject.is_same_request(&subject))
        {
            return plan.clone();
        }
        let plan = Arc::new(self.feeds.plan(subject, &mut made.warnings));
        if !plan.subject.is_record && made.requests.len() < PLAN_LIMIT {
            made.requests.push(plan.clone());
        }
        plan
    }

    /// The plan of the product that a mapping names so, whatever the trade's own.
    pub fn of_product(&self, name: &str) -> Result<Arc<Plan>, Errors> {
        if let Some(known) = self.by_name.get(name) {
            return Ok(known);
        }
        let product = product_names::product(self.vocabulary.catalogue, name);
        let product =
            product.map_err(|error| Fault::new(FaultKind::Invalid, "", error.to_string()))?;
        let plan = self.of_subject(Subject::request(product, Vec::new()));
        self.by_name.insert(name.into(), plan.clone());
        Ok(plan)
    }

    /// `warnings` gets what concerns this trade.
    pub fn of_trade(
        &self,
        trade: &Trade<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Arc<Plan>, Errors> {
        let key = self.feeds.plan_key(trade, warnings)?;
        if let Some(known) = self.by_key.get(&key) {
            return known;
        }
        let subject = self.feeds.subject(trade, &mut self.made().warnings);
        let plan = subject.map(|subject| self.of_subject(subject));
        self.by_key.insert(key, plan.clone());
        plan
    }

    /// The plan of a row by itself, if it has one.
    pub fn of_row(&self, cells: &Cells) -> Option<Arc<Plan>> {
        let dialect = Dialect::default();
        let trade = Trade::new(self.feeds.binding(), std::slice::from_ref(cells), &dialect).ok()?;
        self.of_trade(&trade, &mut Vec::new()).ok()
    }

    /// Tells whether a row's product reads a column.
    pub fn column_test(self: &Arc<Self>) -> ColumnTest {
        let plans = self.clone();
        Box::new(move |cells, column| {
            plans
                .of_row(cells)
                .is_some_and(|plan| plan.meanings[column].is_read())
        })
    }
}
