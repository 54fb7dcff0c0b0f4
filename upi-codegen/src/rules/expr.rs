//! The expressions in rule files.

use crate::json::Json;

const LENGTH_LIMIT: usize = 2000;
const DEPTH_LIMIT: usize = 24;

#[derive(Debug)]
pub(crate) enum Expr {
    Absent,
    Unresolved,
    Bool(bool),
    Text(String),
    Integer(i64),
    /// Dotted. An `optional` one may be missing from the template.
    Name {
        name: String,
        optional: bool,
    },
    Join(Vec<Expr>),
    Cases(Vec<(Expr, Expr)>, Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Among(Box<Expr>, Vec<String>),
    Pipe(Vec<Expr>, Pipe),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Or,
    And,
    Is,
    Below,
    Above,
    OrElse,
}

/// `|name?:'argument'`
#[derive(Debug)]
pub(crate) struct Pipe {
    pub name: String,
    pub lenient: bool,
    pub argument: Option<String>,
}

/// Text with `{expressions}`, null, or an object of cases.
#[derive(Debug)]
pub(crate) struct Value(pub Expr);

/// A bare expression.
#[derive(Debug)]
pub(crate) struct Condition(pub Expr);

impl Value {
    pub fn parse(json: &Json) -> Result<Self, String> {
        value(json).map(Self)
    }
}

impl Condition {
    pub fn parse(text: &str) -> Result<Self, String> {
        condition(text).map(Self)
    }
}

fn value(json: &Json) -> Result<Expr, String> {
    match json {
        Json::Null => Ok(Expr::Absent),
        Json::Bool(flag) => Ok(Expr::Bool(*flag)),
        Json::Text(text) => template(text),
        Json::Object(cases) => {
            if cases.keys().rev().skip(1).any(|key| key == "else") {
                return Err("`else` must be the last case".into());
            }
            let guarded = cases.iter().filter(|(key, _)| *key != "else");
            let guarded = guarded
                .map(|(key, json)| Ok((condition(key)?, value(json)?)))
                .collect::<Result<_, String>>()?;
            Ok(Expr::Cases(
                guarded,
                Box::new(cases.get("else").map_or(Ok(Expr::Absent), value)?),
            ))
        }
        other => Err(format!(
            "expected a string, null, true, false or an object of cases, but found {other}"
        )),
    }
}

fn condition(text: &str) -> Result<Expr, String> {
    Parser::run(text, Parser::expression)
}

pub(crate) fn template(text: &str) -> Result<Expr, String> {
    Parser::run(text, |parser| {
        let mut parts = Vec::new();
        while !parser.rest.is_empty() {
            let (literal, rest) = parser
                .rest
                .split_at(parser.rest.find('{').unwrap_or(parser.rest.len()));
            if !literal.is_empty() {
                parts.push(Expr::Text(literal.into()));
            }
            parser.rest = rest;
            if parser.eat("{") {
                parts.push(parser.expression()?);
                parser.expect("}")?;
            }
        }
        Ok(if parts.len() > 1 {
            Expr::Join(parts)
        } else {
            parts.pop().unwrap_or(Expr::Text(String::new()))
        })
    })
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

type Parsed<T = Expr> = Result<T, String>;

fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
    Expr::Binary(operator, Box::new([left, right]))
}

impl<'a> Parser<'a> {
    fn run(text: &'a str, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if text.len() > LENGTH_LIMIT {
            return Err(format!("a value may have up to {LENGTH_LIMIT} characters"));
        }
        let mut parser = Self {
            rest: text,
            depth: 0,
        };
        let whole = parse(&mut parser).and_then(|expr| {
            if parser.rest.trim().is_empty() {
                Ok(expr)
            } else {
                parser.fail("the end")
            }
        });
        whole.map_err(|cause| format!("in `{text}`: {cause}"))
    }

    fn fail<T>(&self, expected: &str) -> Parsed<T> {
        match self.rest.trim() {
            "" => Err(format!("expected {expected} at the end")),
            rest => Err(format!("expected {expected} before `{rest}`")),
        }
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest
            .trim_start()
            .strip_prefix(symbol)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            self.fail(&format!("`{symbol}`"))
        }
    }

    fn peek_word(&self) -> &'a str {
        self.rest
            .trim_start()
            .split(|c: char| !(c.is_alphanumeric() || "_.-".contains(c)))
            .next()
            .unwrap_or_default()
    }

    fn keyword(&mut self, word: &str) -> bool {
        self.peek_word() == word && self.eat(word)
    }

    fn word(&mut self) -> Parsed<String> {
        let word = self.peek_word();
        if !word.is_empty() && self.eat(word) {
            Ok(word.into())
        } else {
            self.fail("a name, a number or 'text'")
        }
    }

    fn question_mark(&mut self) -> bool {
        self.rest.starts_with('?') && !self.rest.starts_with("??") && self.eat("?")
    }

    fn quoted(&mut self) -> Parsed<String> {
        self.expect("'")?;
        let (text, rest) = self
            .rest
            .split_once('\'')
            .ok_or("a quote is never closed")?;
        self.rest = rest;
        Ok(text.into())
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        self.depth += 1;
        let expr = if self.depth > DEPTH_LIMIT {
            Err(format!("an expression may nest {DEPTH_LIMIT} deep"))
        } else {
            parse(self)
        };
        self.depth -= 1;
        expr
    }

    fn chain(
        &mut self,
        operator: Operator,
        joins: fn(&mut Self) -> bool,
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let mut left = operand(self)?;
        while joins(self) {
            left = binary(operator, left, operand(self)?);
        }
        Ok(left)
    }

    fn expression(&mut self) -> Parsed {
        self.chain(
            Operator::Or,
            |this| this.keyword("or"),
            |this| this.chain(Operator::And, |this| this.keyword("and"), Self::comparison),
        )
    }

    fn comparison(&mut self) -> Parsed {
        if self.keyword("not") {
            return Ok(Expr::Not(Box::new(self.nested(Self::comparison)?)));
        }
        let left = self.fallbacks()?;
        if self.keyword("in") {
            self.expect("(")?;
            let texts = self.list(Self::quoted)?;
            return self
                .expect(")")
                .map(|()| Expr::Among(Box::new(left), texts));
        }
        if self.eat("!=") {
            return Ok(Expr::Not(Box::new(binary(
                Operator::Is,
                left,
                self.fallbacks()?,
            ))));
        }
        match [
            ("=", Operator::Is),
            ("<", Operator::Below),
            (">", Operator::Above),
        ]
        .into_iter()
        .find(|(symbol, _)| self.eat(symbol))
        {
            Some((_, operator)) => Ok(binary(operator, left, self.fallbacks()?)),
            None => Ok(left),
        }
    }

    fn fallbacks(&mut self) -> Parsed {
        self.chain(Operator::OrElse, |this| this.eat("??"), Self::pipeline)
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn pipeline(&mut self) -> Parsed {
        let mut inputs = self.list(Self::atom)?;
        while self.eat("|") {
            let name = self.word()?;
            let lenient = self.question_mark();
            let argument = match self.eat(":") {
                true if self.rest.starts_with('\'') => Some(self.quoted()?),
                true => Some(self.word()?),
                false => None,
            };
            inputs = vec![Expr::Pipe(
                inputs,
                Pipe {
                    name,
                    lenient,
                    argument,
                },
            )];
        }
        inputs
            .pop()
            .filter(|_| inputs.is_empty())
            .map_or_else(|| self.fail("`|` and a table"), Ok)
    }

    fn atom(&mut self) -> Parsed {
        if self.eat("(") {
            let inner = self.nested(Self::expression)?;
            return self.expect(")").map(|()| inner);
        }
        if self.rest.trim_start().starts_with('\'') {
            return self.quoted().map(Expr::Text);
        }
        let name = self.word()?;
        Ok(match name.parse() {
            Ok(number) => Expr::Integer(number),
            Err(_) if name == "unresolved" => Expr::Unresolved,
            Err(_) => Expr::Name {
                name,
                optional: self.question_mark(),
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mistakes_say_what_was_expected_and_where() {
        for (text, cause) in [
            ("HF{OptionType", "expected `}` at the end"),
            ("{A,B}", "expected `|` and a table before `}`"),
            ("{A = 'x}", "a quote is never closed"),
            ("{}", "expected a name, a number or 'text' before `}`"),
        ] {
            assert_eq!(template(text).unwrap_err(), format!("in `{text}`: {cause}"));
        }
        assert!(
            condition(&"(".repeat(1000))
                .unwrap_err()
                .ends_with("may nest 24 deep")
        );
    }
}
