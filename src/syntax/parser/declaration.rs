//! Types, variables, functions and parameters.

use super::{Dialect, Parsed, Parser};
use crate::syntax::Unsupported;
use crate::syntax::ast::{
    Declaration, Declarator, Dimension, Expr, Function, Initialiser, Name, Parameter, Type,
    TypeKind, Variables,
};
use crate::syntax::lexer::Kind;

impl Parser<'_> {
    /// All the declarations of a text, past any that are broken.
    pub fn declarations(&mut self) -> Vec<Declaration> {
        let mut declarations = Vec::new();
        while !self.is_done() {
            if !self.eat(";") {
                declarations.extend(self.recovering(Self::declaration));
            }
        }
        declarations
    }

    pub(super) fn at_declaration(&self) -> bool {
        let [first, second, ..] = self.ahead;
        match first.text {
            "int" | "bool" | "clock" | "chan" | "const" | "urgent" | "broadcast" | "void"
            | "meta" | "struct" | "typedef" => true,
            "scalar" => second.text == "[",
            "not" | "spawn" => false,
            _ => {
                first.kind == Kind::Word
                    && second.kind == Kind::Word
                    && !matches!(second.text, "and" | "or" | "xor" | "imply")
            }
        }
    }

    pub(super) fn declaration(&mut self) -> Parsed<Declaration> {
        let start = self.token().span;
        let current = self.dialect == Dialect::Current;
        if current {
            if let Some((feature, names)) = self.unsupported_declaration()? {
                return Ok(Declaration::Unsupported(feature, start, names));
            }
            if self.eat("typedef") {
                let types = self.fields()?;
                return Ok(Declaration::Types(types));
            }
            if self.at_all(&["chan", "priority"]) && self.ahead[2].kind == Kind::Word {
                return self.channel_priority();
            }
        } else if self.at("const") {
            return self.old_constants();
        }
        let base = self.written_type()?;
        if current && self.ahead[1].text == "(" {
            return self.function(base);
        }
        let names = self.separated(",", |parser| {
            let mut declarator = parser.declarator()?;
            if parser.eat("=") || parser.eat(":=") {
                declarator.value = Some(parser.initialiser()?);
            }
            Ok(declarator)
        })?;
        self.expect(";")?;
        Ok(Declaration::Variables(Variables { base, names }))
    }

    /// Passes over a declaration that is refused. Gives the names in it, so that their uses are
    /// not reported as well.
    fn unsupported_declaration(&mut self) -> Parsed<Option<(Unsupported, Vec<Name>)>> {
        let [first, second, third, _] = self.ahead;
        let (feature, end) = match first.text {
            "import" if second.kind == Kind::Quoted => (Unsupported::External, "}"),
            "dynamic" if third.text == "(" => (Unsupported::Spawning, ";"),
            "before_update" | "after_update" if second.text == "{" => {
                self.advance();
                self.skip_braces()?;
                return Ok(Some((Unsupported::Hook, Vec::new())));
            }
            _ => return Ok(None),
        };
        let mut names = Vec::new();
        while !self.at_end() && !self.eat(end) {
            // An import may be renamed: `int alias = original(...)`.
            if self.token().kind == Kind::Word && matches!(self.ahead[1].text, "(" | "=") {
                names.push(self.word()?);
                self.eat("=");
            }
            self.advance();
        }
        Ok(Some((feature, names)))
    }

    /// `const N 5, M 8;`
    fn old_constants(&mut self) -> Parsed<Declaration> {
        let base = self.old_constant_type();
        let names = self.separated(",", |parser| {
            let declarator = parser.declarator()?;
            Ok(Declarator { value: Some(parser.initialiser()?), ..declarator })
        })?;
        self.expect(";")?;
        Ok(Declaration::Variables(Variables { base, names }))
    }

    fn old_constant_type(&mut self) -> Type {
        Type { kind: TypeKind::Int(None), constant: true, meta: false, span: self.advance().span }
    }

    fn channel_priority(&mut self) -> Parsed<Declaration> {
        let start = self.advance().span;
        self.advance();
        let levels = self.separated("<", |parser| {
            parser.separated(
                ",",
                |p| if p.eat("default") { Ok(None) } else { p.postfixed().map(Some) },
            )
        })?;
        let span = self.since(start);
        self.expect(";")?;
        Ok(Declaration::ChannelPriority(levels, span))
    }

    fn function(&mut self, result: Type) -> Parsed<Declaration> {
        let name = self.name()?;
        let parameters = self.bracketed_parameters()?;
        let body = self.block()?;
        if name.text.starts_with("__ON_") && name.text.ends_with("__")
            || matches!(&*name.text, "__before_update" | "__after_update")
        {
            return Ok(Declaration::Unsupported(Unsupported::Hook, name.span, vec![name]));
        }
        Ok(Declaration::Function(Box::new(Function { result, name, parameters, body })))
    }

    pub(super) fn bracketed_parameters(&mut self) -> Parsed<Vec<Parameter>> {
        self.expect("(")?;
        if self.at_all(&["void", ")"]) {
            self.advance();
        }
        let parameters = if self.at(")") { Vec::new() } else { self.parameters()? };
        self.expect(")")?;
        Ok(parameters)
    }

    /// A list of at least one parameter.
    pub fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        if self.dialect == Dialect::Old {
            return Ok(self.separated(";", Self::old_parameters)?.concat());
        }
        self.separated(",", |parser| {
            let base = parser.written_type()?;
            let reference = parser.eat("&");
            let Declarator { name, dimensions, .. } = parser.declarator()?;
            Ok(Parameter { base, reference, name, dimensions })
        })
    }

    /// One group, such as `int u, w`. All but constants are references.
    fn old_parameters(&mut self) -> Parsed<Vec<Parameter>> {
        let base = if self.at("const") { self.old_constant_type() } else { self.written_type()? };
        self.separated(",", |parser| {
            let Declarator { name, dimensions, .. } = parser.declarator()?;
            Ok(Parameter { base: base.clone(), reference: !base.constant, name, dimensions })
        })
    }

    /// A type, names without initialisers, and a `;`.
    fn fields(&mut self) -> Parsed<Variables> {
        let base = self.written_type()?;
        let names = self.separated(",", Self::declarator)?;
        self.expect(";")?;
        Ok(Variables { base, names })
    }

    pub(super) fn declarator(&mut self) -> Parsed<Declarator> {
        let name = self.name()?;
        let mut dimensions = Vec::new();
        while self.eat("[") {
            dimensions.push(self.nested(|parser| {
                if parser.at("int") || parser.at("bool") || parser.at_all(&["scalar", "["]) {
                    parser.written_type().map(Dimension::Over)
                } else {
                    parser.expression().map(Dimension::Size)
                }
            })?);
            self.expect("]")?;
        }
        Ok(Declarator { name, dimensions, value: None })
    }

    fn initialiser(&mut self) -> Parsed<Initialiser> {
        let start = self.token().span;
        if !self.eat("{") {
            return self.expression().map(Initialiser::Value);
        }
        let item = |parser: &mut Self| -> Parsed<(Option<Name>, Initialiser)> {
            let mut field = None;
            if parser.ahead[1].text == ":" {
                field = Some(parser.word()?);
                parser.advance();
            }
            Ok((field, parser.initialiser()?))
        };
        let items = self.nested(|parser| parser.separated(",", item))?;
        self.expect("}")?;
        Ok(Initialiser::List(items, self.since(start)))
    }

    pub(super) fn written_type(&mut self) -> Parsed<Type> {
        let start = self.token().span;
        let current = self.dialect != Dialect::Old;
        let (mut constant, mut meta, mut urgent, mut broadcast) = (false, false, false, false);
        loop {
            match self.token().text {
                "const" => constant = true,
                "meta" if current => meta = true,
                "urgent" => urgent = true,
                "broadcast" => broadcast = true,
                _ => break,
            }
            self.advance();
        }
        if (urgent || broadcast) && !self.at("chan") {
            return Err(self.expected("`chan`"));
        }
        let kind = if self.eat("int") {
            TypeKind::Int(if self.eat("[") { Some(self.nested(Self::range)?) } else { None })
        } else if self.eat("bool") {
            TypeKind::Bool
        } else if self.eat("clock") {
            TypeKind::Clock
        } else if self.eat("chan") {
            TypeKind::Channel { urgent, broadcast }
        } else if current && self.token().kind == Kind::Word {
            self.newer_type()?
        } else {
            return Err(self.expected("a type"));
        };
        Ok(Type { kind, constant, meta, span: self.since(start) })
    }

    fn range(&mut self) -> Parsed<Box<(Expr, Expr)>> {
        let low = self.expression()?;
        self.expect(",")?;
        let high = self.expression()?;
        self.expect("]")?;
        Ok(Box::new((low, high)))
    }

    /// The types that UPPAAL 3.x did not have.
    fn newer_type(&mut self) -> Parsed<TypeKind> {
        if self.eat("void") {
            return Ok(TypeKind::Void);
        }
        if self.eat("struct") {
            self.expect("{")?;
            let mut fields = vec![self.nested(Self::fields)?];
            while !self.eat("}") {
                fields.push(self.nested(Self::fields)?);
            }
            return Ok(TypeKind::Struct(fields));
        }
        if self.is_reserved(self.token().text) {
            return Err(self.expected("a type"));
        }
        let name = self.word()?;
        Ok(match &*name.text {
            "scalar" if self.eat("[") => {
                let size = self.nested(Self::expression)?;
                self.expect("]")?;
                TypeKind::Scalar(Box::new(size))
            }
            "hybrid" if self.eat("clock") => TypeKind::HybridClock,
            _ => TypeKind::Named(name),
        })
    }
}
