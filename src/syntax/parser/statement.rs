//! The statements of UPPAAL functions and of TChecker's `do` attribute.

use super::{Parsed, Parser};
use crate::syntax::Span;
use crate::syntax::ast::{
    Declaration, Dimension, Expr, ExprKind, Initialiser, Loop, Statement, Type, TypeKind, Variables,
};
use crate::syntax::lexer::Kind;

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Vec<Statement>> {
        self.expect("{")?;
        self.nested(|parser| {
            let mut statements = Vec::new();
            while !parser.eat("}") {
                if parser.at_end() {
                    return Err(parser.expected("`}`"));
                }
                statements.push(parser.statement()?);
            }
            Ok(statements)
        })
    }

    /// The body of an `if` or a loop, which is one level deeper with or without braces.
    fn body(&mut self) -> Parsed<Statement> {
        if self.at("{") { self.statement() } else { self.nested(Self::statement) }
    }

    fn condition(&mut self) -> Parsed<Expr> {
        self.expect("(")?;
        let test = self.comma_list()?;
        self.expect(")")?;
        Ok(test)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let token = self.token();
        let statement = match token.text {
            "{" => return self.block().map(Statement::Block),
            "if" => return self.branches(),
            "for" => return self.for_loop(),
            "while" => {
                self.advance();
                let test = self.condition()?;
                let span = self.since(token.span);
                return Ok(plain_loop(test, true, self.body()?, span));
            }
            "do" => {
                self.advance();
                let body = self.body()?;
                self.expect("while")?;
                plain_loop(self.condition()?, false, body, token.span)
            }
            "return" => {
                self.advance();
                let value = if self.at(";") { None } else { Some(self.expression()?) };
                Statement::Return(value, self.since(token.span))
            }
            "assert"
                if self.ahead[1].kind != Kind::Symbol
                    || matches!(self.ahead[1].text, "(" | "!" | "-") =>
            {
                self.advance();
                Statement::Assert(self.expression()?)
            }
            "break" | "continue" if self.ahead[1].text == ";" => {
                let message = format!("UPPAAL's language has no `{}`", token.text);
                return Err(self.error(token.span, message).help("use a flag or `return`"));
            }
            ";" => Statement::Block(Vec::new()),
            _ if self.at_declaration() => return self.declaration().map(Statement::Declare),
            _ => {
                let mut list = self.updates()?;
                if token.text == "switch" && self.at("{") {
                    return Err(self.error(token.span, "UPPAAL's language has no `switch`"));
                }
                if list.len() == 1 { list.remove(0) } else { Statement::Block(list) }
            }
        };
        self.expect(";")?;
        Ok(statement)
    }

    fn branches(&mut self) -> Parsed<Statement> {
        let mut arms = Vec::new();
        while self.eat("if") {
            arms.push((self.condition()?, self.body()?));
            if !self.eat("else") {
                return Ok(Statement::If(arms, None));
            }
        }
        Ok(Statement::If(arms, Some(Box::new(self.body()?))))
    }

    fn for_loop(&mut self) -> Parsed<Statement> {
        let keyword = self.advance().span;
        self.expect("(")?;
        if self.ahead[1].text == ":" {
            let binder = self.binder()?;
            self.expect(")")?;
            return Ok(Statement::ForEach(Box::new(binder), Box::new(self.body()?)));
        }
        let start = if self.at_declaration() {
            vec![Statement::Declare(self.nested(Self::declaration)?)]
        } else {
            self.updates_until(";")?
        };
        let test = if self.at(";") { None } else { Some(self.comma_list()?) };
        self.expect(";")?;
        let step = self.updates_until(")")?;
        let span = self.since(keyword);
        let body = self.body()?;
        Ok(Statement::Loop(Box::new(Loop { start, test, tests_first: true, body, step, span })))
    }

    fn updates_until(&mut self, end: &str) -> Parsed<Vec<Statement>> {
        let updates = if self.at(end) { Vec::new() } else { self.updates()? };
        self.expect(end)?;
        Ok(updates)
    }

    /// TChecker statements, joined by `;`.
    pub fn sequence(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = vec![self.tchecker_statement()?];
        while self.eat(";") && !self.at_end() && !self.at("end") && !self.at("else") {
            statements.push(self.tchecker_statement()?);
        }
        Ok(statements)
    }

    fn inner_sequence(&mut self) -> Parsed<Statement> {
        self.nested(Self::sequence).map(Statement::Block)
    }

    fn tchecker_statement(&mut self) -> Parsed<Statement> {
        let start = self.token().span;
        let statement = if self.eat("if") {
            let test = self.expression()?;
            self.expect("then")?;
            let arms = vec![(test, self.inner_sequence()?)];
            let otherwise = if self.eat("else") { Some(self.inner_sequence()?) } else { None };
            Statement::If(arms, otherwise.map(Box::new))
        } else if self.eat("while") {
            let test = self.expression()?;
            let span = self.since(start);
            self.expect("do")?;
            plain_loop(test, true, self.inner_sequence()?, span)
        } else if self.eat("local") {
            return self.local();
        } else if self.eat("nop") {
            return Ok(Statement::Block(Vec::new()));
        } else {
            let assignment = self.expression()?;
            if !matches!(assignment.kind, ExprKind::Assign(..)) {
                return Err(self.error(assignment.span, "expected an assignment"));
            }
            return Ok(Statement::Evaluate(assignment));
        };
        self.expect("end")?;
        Ok(statement)
    }

    fn local(&mut self) -> Parsed<Statement> {
        let mut declarator = self.declarator()?;
        // As with global variables, an array of one element is also a plain variable.
        if let [Dimension::Size(Expr { kind: ExprKind::Number(1), .. })] = declarator.dimensions[..]
        {
            declarator.dimensions.clear();
        }
        if self.eat("=") {
            declarator.value = Some(Initialiser::Value(self.expression()?));
        }
        let span = declarator.name.span;
        let number = |value| Expr { kind: ExprKind::Number(value), span };
        let kind = TypeKind::Int(Some(Box::new((number(i32::MIN), number(i32::MAX)))));
        let base = Type { kind, constant: false, meta: false, span };
        Ok(Statement::Declare(Declaration::Variables(Variables { base, names: vec![declarator] })))
    }
}

fn plain_loop(test: Expr, tests_first: bool, body: Statement, span: Span) -> Statement {
    let (start, step) = (Vec::new(), Vec::new());
    Statement::Loop(Box::new(Loop { start, test: Some(test), tests_first, body, step, span }))
}
