//! The four forms of query, and their modifiers, as in section 18.2.4 of SPARQL 1.1.

use std::collections::HashSet;

use oxrdf::Variable;
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern as Pattern, OrderExpression, QueryDataset};
use spargebra::term::{NamedNodePattern, TriplePattern};

use super::groups::{conjunction, in_scope, is_taken, join};
use super::{Grammar, Parsed, is_fresh};
use crate::rule::expression;

/// What a query gives of each solution.
#[derive(Default)]
struct Selection {
    /// Where it is written. Nothing for ASK and CONSTRUCT, which take solutions whole.
    offset: Option<usize>,
    is_distinct: bool,
    is_reduced: bool,
    /// None for `*`.
    columns: Vec<Column>,
}

struct Column {
    offset: usize,
    variable: Variable,
    value: Option<Expression>,
}

impl Grammar<'_, '_> {
    pub fn query(&mut self) -> Parsed<Query> {
        let base_iri = self.terms.base.clone();
        if self.keyword("SELECT") {
            let (selection, dataset) = (self.selection()?, self.dataset("FROM")?);
            let pattern = self.where_clause().and_then(|it| self.modified(it, selection))?;
            Ok(Query::Select { dataset, pattern, base_iri })
        } else if self.keyword("ASK") {
            let (dataset, pattern) = (self.dataset("FROM")?, self.where_clause()?);
            let pattern = self.modified(pattern, Selection::default())?;
            Ok(Query::Ask { dataset, pattern, base_iri })
        } else if self.keyword("CONSTRUCT") {
            let template = self.is_at("{").then(|| self.template()).transpose()?;
            let dataset = self.dataset("FROM")?;
            let (template, pattern) = match template {
                Some(template) => (template, self.where_clause()?),
                None => {
                    let patterns = self.expect_keyword("WHERE").and_then(|()| self.template())?;
                    self.count_parts(patterns.len())?;
                    (patterns.clone(), Pattern::Bgp { patterns })
                }
            };
            let pattern = self.modified(pattern, Selection::default())?;
            Ok(Query::Construct { template, dataset, pattern, base_iri })
        } else if self.keyword("DESCRIBE") {
            let (selection, dataset) = (self.described()?, self.dataset("FROM")?);
            let has_pattern = self.is_at("{") || self.is_at_keyword("WHERE");
            let pattern = if has_pattern { self.where_clause()? } else { Pattern::default() };
            Ok(Query::Describe { dataset, pattern: self.modified(pattern, selection)?, base_iri })
        } else {
            Err(self.expected("SELECT, ASK, CONSTRUCT or DESCRIBE"))
        }
    }

    /// After its `SELECT`.
    pub(super) fn subquery(&mut self) -> Parsed<Pattern> {
        let (selection, pattern) = (self.selection()?, self.where_clause()?);
        self.modified(pattern, selection)
    }

    fn where_clause(&mut self) -> Parsed<Pattern> {
        self.keyword("WHERE");
        self.group()
    }

    pub(super) fn template(&mut self) -> Parsed<Vec<TriplePattern>> {
        self.within(["{", "}"], |it| {
            let mut triples = Vec::new();
            while !it.is_at("}") {
                if !it.eat(".") {
                    triples.extend(it.plain_triples()?);
                    if !it.eat(".") {
                        break;
                    }
                }
            }
            Ok(triples)
        })
    }

    /// `keyword` is FROM or USING.
    pub(super) fn dataset(&mut self, keyword: &str) -> Parsed<Option<QueryDataset>> {
        let (mut default, mut named) = (Vec::new(), Vec::new());
        while self.keyword(keyword) {
            let graphs = if self.keyword("NAMED") { &mut named } else { &mut default };
            graphs.push(self.iri()?);
        }
        let is_given = !default.is_empty() || !named.is_empty();
        Ok(is_given.then_some(QueryDataset { default, named: Some(named) }))
    }

    fn selection(&mut self) -> Parsed<Selection> {
        let is_distinct = self.keyword("DISTINCT");
        let is_reduced = !is_distinct && self.keyword("REDUCED");
        let (offset, mut columns) = (Some(self.offset()), Vec::new());
        self.aggregates = Some(Vec::new());
        while self.is_at_variable() || self.is_at("(") {
            let offset = self.offset();
            let (value, variable) = match self.is_at("(") {
                true => self.assignment().map(|(value, variable)| (Some(value), variable))?,
                false => (None, self.variable()?),
            };
            self.count_parts(usize::from(value.is_some()))?;
            columns.push(Column { offset, variable, value });
        }
        if columns.is_empty() && !self.eat("*") {
            return Err(self.expected("'*', a variable or (expression AS ?variable)"));
        }
        Ok(Selection { offset, is_distinct, is_reduced, columns })
    }

    fn described(&mut self) -> Parsed<Selection> {
        let (offset, mut columns) = (self.offset(), Vec::new());
        while self.is_at_variable() || self.is_at_iri() {
            let (variable, value) = match self.variable_or_iri()? {
                NamedNodePattern::Variable(variable) => (variable, None),
                NamedNodePattern::NamedNode(iri) => (self.fresh_variable(), Some(iri.into())),
            };
            self.count_parts(1)?;
            columns.push(Column { offset, variable, value });
        }
        if columns.is_empty() && !self.eat("*") {
            return Err(self.expected("'*', a variable or an IRI"));
        }
        Ok(Selection { offset: Some(offset), columns, ..Selection::default() })
    }

    /// Reads all that may follow the WHERE clause.
    fn modified(&mut self, mut pattern: Pattern, selection: Selection) -> Parsed<Pattern> {
        let selected = self.aggregates.take().unwrap_or_default();
        let mut keys = self.group_by(&mut pattern)?;
        self.rename_idle_keys(&mut keys, &pattern, &selection);
        self.aggregates = Some(selected);
        let having = match self.keyword("HAVING") {
            true => conjunction(self.conditions(Self::constraint)?),
            false => None,
        };
        let order = match self.keyword("ORDER") {
            true => self.expect_keyword("BY").and_then(|()| self.conditions(Self::sort_key))?,
            false => Vec::new(),
        };
        let aggregates = self.aggregates.take().unwrap_or_default();
        let (start, length) = self.slice()?;

        let is_grouped = !keys.is_empty() || !aggregates.is_empty();
        if is_grouped {
            pattern = Pattern::Group { inner: Box::new(pattern), variables: keys, aggregates };
        }
        if let Some(expr) = having {
            pattern = Pattern::Filter { expr, inner: Box::new(pattern) };
        }
        if self.keyword("VALUES") {
            pattern = join(pattern, self.values()?);
        }
        let Selection { offset, is_distinct, is_reduced, columns } = selection;
        let variables = match offset {
            Some(offset) if columns.is_empty() && is_grouped => {
                return Err(self.error(offset, "'*' cannot select from groups; name the columns"));
            }
            Some(_) if columns.is_empty() => Some(self.in_written_order(&pattern)),
            Some(_) => Some(self.add_columns(&mut pattern, columns, is_grouped)?),
            None => None,
        };
        if !order.is_empty() {
            pattern = Pattern::OrderBy { inner: Box::new(pattern), expression: order };
        }
        if let Some(variables) = variables {
            pattern = Pattern::Project { inner: Box::new(pattern), variables };
        }
        if is_distinct {
            pattern = Pattern::Distinct { inner: Box::new(pattern) };
        } else if is_reduced {
            pattern = Pattern::Reduced { inner: Box::new(pattern) };
        }
        if start.is_some() || length.is_some() {
            pattern =
                Pattern::Slice { inner: Box::new(pattern), start: start.unwrap_or(0), length };
        }
        Ok(pattern)
    }

    /// One or more of what GROUP BY, HAVING and ORDER BY list.
    fn conditions<T>(&mut self, condition: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut all = vec![condition(self)?];
        while self.is_at_variable()
            || self.is_at("(")
            || self.is_at_iri()
            || ["ASC", "DESC", "NOT", "EXISTS"].iter().any(|word| self.is_at_keyword(word))
            || self.is_at_call() && !self.is_at_keyword("HAVING") && !self.is_at_keyword("VALUES")
        {
            self.count_parts(1)?;
            all.push(condition(self)?);
        }
        Ok(all)
    }

    /// Returns the keys, and adds to the pattern those that are computed.
    fn group_by(&mut self, pattern: &mut Pattern) -> Parsed<Vec<Variable>> {
        if !self.keyword("GROUP") {
            return Ok(Vec::new());
        }
        self.expect_keyword("BY")?;
        let keys = self.conditions(|it| match it.is_at("(") {
            true => it.within(["(", ")"], |it| {
                Ok((it.expression()?, it.keyword("AS").then(|| it.variable()).transpose()?))
            }),
            false => Ok((it.variable_or_constraint()?, None)),
        })?;
        let keys = keys.into_iter().map(|key| match key {
            (Expression::Variable(variable), None) => vec![variable],
            (expression, name) => {
                let variable = name.unwrap_or_else(|| self.fresh_variable());
                // A renamed variable is the same within a group, so it can be selected too.
                let mut keys = vec![variable.clone()];
                if let Expression::Variable(renamed) = &expression {
                    keys.push(renamed.clone());
                }
                extend(pattern, variable, expression);
                keys
            }
        });
        Ok(keys.flatten().collect())
    }

    /// A key that the pattern never gives a value is not in scope, so AS may use its name.
    fn rename_idle_keys(
        &mut self,
        keys: &mut [Variable],
        pattern: &Pattern,
        selection: &Selection,
    ) {
        let assigned = || selection.columns.iter().filter(|it| it.value.is_some());
        for key in keys {
            if assigned().any(|it| it.variable == *key) && !in_scope(pattern).contains(key) {
                *key = self.fresh_variable();
            }
        }
    }

    fn sort_key(&mut self) -> Parsed<OrderExpression> {
        if self.keyword("DESC") {
            self.within(["(", ")"], Self::expression).map(OrderExpression::Desc)
        } else if self.keyword("ASC") {
            self.within(["(", ")"], Self::expression).map(OrderExpression::Asc)
        } else {
            self.variable_or_constraint().map(OrderExpression::Asc)
        }
    }

    fn variable_or_constraint(&mut self) -> Parsed<Expression> {
        if self.is_at_variable() { self.variable().map(Into::into) } else { self.constraint() }
    }

    /// OFFSET and LIMIT, in either order.
    fn slice(&mut self) -> Parsed<(Option<usize>, Option<usize>)> {
        let mut count = |word| -> Parsed<Option<usize>> {
            if !self.keyword(word) {
                return Ok(None);
            }
            self.offset();
            match self.terms.scanner.take_while(|c| c.is_ascii_digit()) {
                "" => Err(self.expected("a whole number")),
                digits => Ok(Some(digits.parse().unwrap_or(usize::MAX))),
            }
        };
        let (start, length) = (count("OFFSET")?, count("LIMIT")?);
        Ok((if start.is_none() { count("OFFSET")? } else { start }, length))
    }

    fn in_written_order(&self, pattern: &Pattern) -> Vec<Variable> {
        let mut variables: Vec<Variable> =
            in_scope(pattern).into_iter().filter(|it| !is_fresh(it)).cloned().collect();
        variables.sort_by_key(|variable| self.first_mentions.get(variable));
        variables
    }

    fn add_columns(
        &self,
        pattern: &mut Pattern,
        columns: Vec<Column>,
        is_grouped: bool,
    ) -> Parsed<Vec<Variable>> {
        let mut visible: HashSet<Variable> = in_scope(pattern).into_iter().cloned().collect();
        let this = Variable::new_unchecked("this");
        let is_selected = columns.iter().any(|it| it.variable == this && it.value.is_none());
        visible.extend((self.is_for_shapes && is_selected).then_some(this));
        let (mut variables, mut selected) = (Vec::new(), HashSet::new());
        for Column { offset, variable, mut value } in columns {
            let mut read = value.clone().unwrap_or_else(|| variable.clone().into());
            if let Some(loose) =
                is_grouped.then(|| needed_but_absent(&mut read, &visible)).flatten()
            {
                let message = format!("{loose} is neither grouped on nor inside an aggregate");
                return Err(self.error(offset, message));
            }
            if let Some(value) = value.take() {
                if !visible.insert(variable.clone()) {
                    return Err(self.error(offset, is_taken(&variable)));
                }
                extend(pattern, variable.clone(), value);
            }
            if !selected.insert(variable.clone()) {
                return Err(self.error(offset, format!("{variable} is selected twice")));
            }
            variables.push(variable);
        }
        Ok(variables)
    }
}

fn extend(pattern: &mut Pattern, variable: Variable, expression: Expression) {
    *pattern = Pattern::Extend { inner: Box::new(std::mem::take(pattern)), variable, expression };
}

/// COALESCE can do without its variables.
fn needed_but_absent(value: &mut Expression, visible: &HashSet<Variable>) -> Option<Variable> {
    match value {
        Expression::Variable(variable) => Some(variable.clone()).filter(|it| !visible.contains(it)),
        Expression::Coalesce(_) => None,
        _ => expression::children(value).into_iter().find_map(|it| needed_but_absent(it, visible)),
    }
}
