//! Lowers the grades of whatever follows from something that the rule has not seen.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::compare::Comparison;
use super::lock::{seen_in_code_set, seen_of};
use super::novelty::{Novelty, Test, Values};
use super::outline::Outline;
use super::seen::Seen;
use super::statement::{Claim, Statement};
use super::statements::{code_set_statements, statements};
use super::unreviewed::Unreviewed;
use super::words::{Doubt, Words, is_given, pinned, pins};
use crate::ir::{self, Domain, Evidence, Grade, Op, Plan, Term, Unseen, VersionPlan};
use crate::model::{Model, Product, Shapes, Template};
use crate::problem::Problem;
use crate::rules::{Rule, Rules};

/// Holds the products of one release against what their rules have seen.
pub(crate) struct Reviewer<'a> {
    model: &'a Model,
    rules: &'a Rules,
    /// By file stem, the statements of each code set that give a known value other words.
    reworded: IndexMap<String, Vec<Statement>>,
}

impl<'a> Reviewer<'a> {
    pub fn new(model: &'a Model, rules: &'a Rules) -> Result<Self, Problem> {
        let mut reworded = IndexMap::new();
        for (_, codes, set) in model.shapes.code_sets() {
            let seen: HashSet<_> = seen_in_code_set(rules, &set.file_stem)?
                .into_iter()
                .collect();
            let mut changed = code_set_statements(codes, &set.file_stem);
            changed.retain(|statement| {
                !seen.contains(&statement.digest()) && seen.contains(&statement.subject_digest())
            });
            reworded.insert(set.file_stem.clone(), changed);
        }
        Ok(Self {
            model,
            rules,
            reworded,
        })
    }

    /// The rule that says what is `reviewed`: that of the newest version.
    fn rule(&self, product: &Product) -> Result<Rule<'a>, Problem> {
        let newest = product.records.last().map_or("", |record| &record.version);
        let found = self.rules.rule(&product.name, newest)?;
        Ok(found.map(|found| found.rule).unwrap_or_default())
    }

    /// Those of the product's statements that neither a `seen` file nor a `reviewed` line vouches for.
    pub fn unvouched<'s>(
        &self,
        product: &Product,
        statements: &[&'s Statement],
    ) -> Result<Vec<&'s Statement>, Problem> {
        let seen = seen_of(self.rules, product)?.unwrap_or_default();
        let rule = self.rule(product)?;
        let words = words_of(&seen, &rule);
        Ok(statements
            .iter()
            .copied()
            .filter(|statement| !words.has_seen(statement))
            .collect())
    }

    /// The same for statements of a code set, which only a `seen` file vouches for in all products.
    pub fn unvouched_in_code_set<'s>(
        &self,
        file_stem: &str,
        statements: &[&'s Statement],
    ) -> Result<Vec<&'s Statement>, Problem> {
        let seen = seen_in_code_set(self.rules, file_stem)?;
        Ok(statements
            .iter()
            .copied()
            .filter(|statement| !seen.contains(&statement.digest()))
            .collect())
    }

    /// A product of which nothing is written down, such as one of the user's own, keeps its grades.
    pub fn mark(&self, plan: &mut Plan, product: &Product) -> Result<Option<Unreviewed>, Problem> {
        let Some(seen) = seen_of(self.rules, product)? else {
            return Ok(None);
        };
        let rule = self.rule(product)?;
        let mut review = ProductReview {
            reviewer: self,
            shapes: &self.model.shapes,
            product,
            seen: &seen,
            words: words_of(&seen, &rule),
            comparison: Comparison {
                shapes: &self.model.shapes,
                reviewed: &rule.reviewed,
                dropped: &rule.own_drops,
            },
            unseen_statements: Vec::new(),
            found: Vec::new(),
            pointers: Vec::new(),
        };
        review.mark(plan)?;
        let pins = pins(&review.unseen_statements);
        Ok(Unreviewed::of(
            product,
            &review.found,
            review.pointers,
            pins,
        ))
    }
}

fn words_of<'a>(seen: &Seen, rule: &'a Rule<'a>) -> Words<'a> {
    let mut digests: HashSet<_> = seen.words.iter().copied().collect();
    digests.extend(rule.reviewed.iter().flat_map(|name| pinned(name)));
    Words {
        digests,
        reviewed: &rule.reviewed,
        dropped: &rule.own_drops,
    }
}

struct ProductReview<'a> {
    reviewer: &'a Reviewer<'a>,
    shapes: &'a Shapes,
    product: &'a Product,
    seen: &'a Seen,
    words: Words<'a>,
    comparison: Comparison<'a>,
    unseen_statements: Vec<Statement>,
    /// All that needs a review, and where it stands.
    found: Vec<Novelty>,
    pointers: Vec<String>,
}

fn input(path: &[String]) -> Vec<Term> {
    let domain = Domain {
        absent: true,
        ..Domain::known(ir::Values::Any)
    };
    vec![Term::new(Op::Input(path.to_vec()), Vec::new(), domain)]
}

/// Whether `inner` is the path `outer`, or lies under it. Their keys are joined by `/`.
fn lies_at(inner: &str, outer: &str) -> bool {
    let rest = inner.strip_prefix(outer);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn attributes_at(version: &VersionPlan, path: &[String]) -> Vec<Term> {
    let path = path.join("/");
    let domain = Domain {
        absent: true,
        unknown: true,
        values: ir::Values::Any,
    };
    let mut terms = Vec::new();
    for (position, attribute) in version.attributes.iter().enumerate() {
        if lies_at(&attribute.path, &path) {
            terms.push(Term::new(
                Op::Attribute(position),
                Vec::new(),
                domain.clone(),
            ));
        }
    }
    terms
}

/// Makes the derived fields at this path provisional, and those that it lies in.
fn lower_fields(version: &mut VersionPlan, path: &str) {
    for field in version.derived.iter_mut().chain(&mut version.cfi_2021) {
        let is_concerned = lies_at(&field.path, path) || lies_at(path, &field.path);
        if is_concerned && field.grade.usual != Evidence::Unresolved {
            field.grade = Grade::always(Evidence::Provisional);
        }
    }
}

impl ProductReview<'_> {
    fn mark(&mut self, plan: &mut Plan) -> Result<(), Problem> {
        let product = self.product;
        let outline = Outline::of_request(self.shapes, product.request.attributes);
        let mut of_request = self.comparison.novelties(&outline, &self.seen.request);
        self.note_attributes(&of_request);
        let (_, request_doubts) = self.read(&product.request)?;
        self.note_doubts(&request_doubts);

        let seen_in_records = self.seen.of_records();
        let mut last_seen_version = Vec::new();
        for (record, version) in product.records.iter().zip(&mut plan.versions) {
            let outline = Outline::of_record(self.shapes, record.attributes).flattened();
            let mut of_record = self.comparison.novelties(&outline, &seen_in_records);
            let (statements, doubts) = self.read(record)?;
            self.note_attributes(&of_record);
            self.lower_new_fields(version);
            for doubt in &doubts {
                self.apply(doubt, doubt.test(false), version);
            }
            if self.seen.lacks_version(&record.version) {
                self.mark_new_version(version, &of_record, &of_request);
                for loss in self.words.losses(&last_seen_version, &statements) {
                    self.mark_loss(&loss, version);
                }
            } else {
                last_seen_version = statements;
            }

            for filled in always_filled(version, &of_record) {
                if of_request.iter().all(|known| known.name != filled.name) {
                    of_request.push(filled);
                }
            }
            of_record.extend(self.shown_in_record(version, &of_request, &request_doubts));
            version.unseen = self.conditions(&of_record, &input);
        }
        of_request.extend(
            request_doubts
                .iter()
                .map(|doubt| doubt.novelty(doubt.test(true))),
        );
        plan.unseen = self.conditions(&of_request, &input);
        Ok(())
    }

    /// The template's statements, and those among them or in its code sets that need a review.
    fn read(&mut self, template: &Template) -> Result<(Vec<Statement>, Vec<Doubt>), Problem> {
        let statements = statements(self.reviewer.model, template)?;
        let mut doubts = Vec::new();
        for statement in &statements.all {
            if !self.words.has_seen(statement) {
                doubts.extend(self.words.doubt(statement));
                self.unseen_statements.push(statement.clone());
            }
        }
        for (spot, stem) in &statements.code_sets {
            for in_set in self.reviewer.reworded.get(stem).into_iter().flatten() {
                if !self.words.has_seen(in_set) {
                    let spot = spot.clone();
                    doubts.push(Doubt::of_words(&Statement {
                        spot,
                        ..in_set.clone()
                    }));
                    self.unseen_statements.push(in_set.clone());
                }
            }
        }
        // `lower_new_fields` sees to a derived field that a file names without its words.
        doubts.retain(|doubt| {
            let path = doubt.name.strip_prefix("Derived/");
            !path.is_some_and(|path| self.seen.derived.contains(path))
        });
        Ok((statements.all, doubts))
    }

    fn note_attributes(&mut self, novelties: &[Novelty]) {
        for novelty in novelties {
            self.pointers
                .push(format!("/Attributes/{}", novelty.path.join("/")));
            self.found.push(novelty.clone());
        }
    }

    fn note_doubts(&mut self, doubts: &[Doubt]) {
        for doubt in doubts {
            self.note_doubt(doubt);
        }
    }

    fn note_doubt(&mut self, doubt: &Doubt) {
        self.pointers
            .push(format!("/{}", doubt.statement.spot.path.join("/")));
        self.found.push(doubt.novelty(Test::ALWAYS));
    }

    fn conditions(&self, novelties: &[Novelty], values: Values<'_>) -> Vec<Unseen> {
        let mut all = Vec::new();
        for novelty in novelties {
            let condition = novelty.test.condition(values, self.shapes);
            if condition.truth(self.shapes) != Some(false) {
                let (place, name) = (novelty.path.join("/"), novelty.name.clone());
                all.push(Unseen {
                    condition,
                    place,
                    name,
                });
            }
        }
        all
    }

    /// Makes all of a record provisional whose attributes use the novelty, even if a request gave them.
    fn mark_attributes(&self, novelty: Novelty, version: &mut VersionPlan) {
        let unseen = self.conditions(&[novelty], &|path| attributes_at(version, path));
        version.unseen_in_attributes.extend(unseen);
    }

    /// Lowers what a doubt about a record's template concerns. `test` tells the attributes that it is about.
    fn apply(&mut self, doubt: &Doubt, test: Test, version: &mut VersionPlan) {
        self.note_doubt(doubt);
        let path = &doubt.statement.spot.path;
        match doubt.statement.section() {
            Some("Derived") if path.len() > 1 => lower_fields(version, &path[1..].join("/")),
            Some("Attributes" | "Derived" | "Header") | None => {
                self.mark_attributes(doubt.novelty(test), version);
            }
            // No rule gives or reads the other sections, such as the identifier.
            Some(_) => {}
        }
    }

    /// A new version may record any request in a new way. So an attribute that differs there is in doubt
    /// whatever its value, unless the request has the same novelty, which then tells who uses it.
    fn mark_new_version(
        &self,
        version: &mut VersionPlan,
        of_record: &[Novelty],
        of_request: &[Novelty],
    ) {
        for novelty in of_record {
            if of_request.iter().all(|known| known.name != novelty.name) {
                let test = is_given(&novelty.path);
                self.mark_attributes(
                    Novelty {
                        test,
                        ..novelty.clone()
                    },
                    version,
                );
            }
        }
    }

    fn mark_loss(&mut self, loss: &Doubt, version: &mut VersionPlan) {
        let is_given = is_given(loss.attribute_path());
        let test = match loss.statement.claim {
            Claim::IsRequired => is_given.negated(),
            _ => is_given,
        };
        self.apply(loss, test, version);
    }

    /// What is new in the request, as far as a record of this version shows it without that request.
    fn shown_in_record(
        &self,
        version: &VersionPlan,
        of_request: &[Novelty],
        doubts: &[Doubt],
    ) -> Vec<Novelty> {
        let inputs = self.shapes.fields(self.product.request.attributes);
        let mut shown = Vec::new();
        for novelty in of_request {
            // A record lacks such an attribute just when its request does.
            if novelty.is_absence
                && let [key] = &novelty.path[..]
                && (inputs.iter().all(|field| field.key != *key)
                    || version
                        .attributes
                        .iter()
                        .any(|attribute| attribute.path == *key))
            {
                shown.push(novelty.clone());
            }
        }
        for doubt in doubts {
            // A record does not tell a default from a value that was given.
            if !matches!(doubt.statement.claim, Claim::Default(_)) {
                shown.push(doubt.novelty(doubt.test(false)));
            }
        }
        shown
    }

    /// A family may give a value to a derived field that this product never had.
    fn lower_new_fields(&mut self, version: &mut VersionPlan) {
        for field in &mut version.derived {
            let name = format!("Derived/{}", field.path);
            let has_value = !field.value.is_unknown() && !field.value.is_absent();
            if has_value
                && !self.seen.derived.contains(&field.path)
                && !self.comparison.is_reviewed(&name)
            {
                field.grade = Grade::always(Evidence::Provisional);
                self.pointers.push(format!("/{name}"));
                self.found.push(Novelty::new(name, &[], Test::ALWAYS));
            }
        }
    }
}

/// Unseen attributes that every record gets, as from a default, whatever the request says.
fn always_filled(version: &VersionPlan, novelties: &[Novelty]) -> Vec<Novelty> {
    let mut filled = Vec::new();
    for (attribute, term) in version.attributes.iter().zip(version.map.iter().flatten()) {
        let same = novelties
            .iter()
            .find(|novelty| novelty.name == attribute.path);
        if let Some(novelty) = same.filter(|_| !term.domain.absent) {
            filled.push(Novelty {
                test: Test::ALWAYS,
                ..novelty.clone()
            });
        }
    }
    filled
}
