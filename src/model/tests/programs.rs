//! Writes random models whose labels use most of the language.

use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

const GLOBALS: &str = "int g0, g1 = 3; int[-2,9] h; int32_t w = 2147483000; bool p; int a[3] = {1, 0, 2}, b[3]; \
    const int K[3] = {2, 0, 40}; clock x[3];";
const OPERATORS: &[&str] = &[
    "+", "+", "-", "-", "*", "/", "%", "<<", ">>", "<?", ">?", "&", "|", "^", "**", "<", "<=", ">",
    ">=", "==", "!=", "&&", "||", "xor", "imply",
];
const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "!="];

/// Each function is `int f(int v, int &r, int c[3], int &d[3])`.
pub struct Writer {
    rng: TestRng,
    /// Plain `int`s that can be assigned.
    ints: Vec<String>,
    read_only: Vec<String>,
    arrays: Vec<&'static str>,
    /// For each function so far, whether it has no side effects.
    functions: Vec<bool>,
    pure: bool,
    in_function: bool,
    fresh: u32,
}

impl Writer {
    pub fn model(rng: TestRng) -> String {
        let (ints, read_only, arrays, functions) = Default::default();
        let mut writer = Self {
            rng,
            ints,
            read_only,
            arrays,
            functions,
            pure: false,
            in_function: false,
            fresh: 0,
        };
        let functions: String = (0..4).map(|_| writer.function()).collect();
        let edges: Vec<_> = (0..4).map(|_| writer.edge()).collect();
        format!(
            "{GLOBALS}\n{functions}process P() {{ state s; init s; trans\n{};\n}} system P;",
            edges.join(",\n")
        )
    }

    fn below(&mut self, count: usize) -> usize {
        self.rng.next_u32() as usize % count
    }

    fn pick<T: ToString>(&mut self, items: &[T]) -> String {
        items[self.below(items.len())].to_string()
    }

    fn int(&mut self) -> String {
        self.pick(&self.ints.clone())
    }

    fn array(&mut self) -> String {
        self.pick(&self.arrays.clone())
    }

    fn name(&mut self) -> String {
        self.fresh += 1;
        format!("n{}", self.fresh)
    }

    fn function(&mut self) -> String {
        // A function without side effects is made from one that may assign only its own.
        let is_pure = self.below(2) == 0;
        let shared = ["g0", "g1", "r"].map(String::from).to_vec();
        (self.ints, self.read_only) =
            if is_pure { (Vec::new(), shared) } else { (shared, Vec::new()) };
        self.ints.push("v".into());
        self.arrays = if is_pure { vec!["c"] } else { vec!["a", "b", "c", "d"] };
        (self.pure, self.in_function) = (is_pure, true);
        let body: String = (0..self.below(4)).map(|_| self.statement(2)).collect();
        let depth = self.below(3);
        let result = self.expression(depth);
        self.functions.push(is_pure);
        format!(
            "int f{}(int v, int &r, int c[3], int &d[3]) {{ {body} return ({result}) % 50; }}\n",
            self.functions.len()
        )
    }

    fn edge(&mut self) -> String {
        (self.ints, self.read_only) = (vec!["g0".into(), "g1".into()], vec!["k".into()]);
        (self.arrays, self.pure, self.in_function) = (vec!["a", "b"], true, false);
        let (test, clock, limit) = (self.condition(2), self.index(1), self.expression(2));
        self.pure = false;
        let update: Vec<_> = (0..=self.below(3)).map(|_| self.action(2)).collect();
        format!(
            "s -> s {{ select k : int[0,3]; guard ({test}) && x[{clock}] < ({limit}); assign {}; }}",
            update.join(", ")
        )
    }

    fn index(&mut self, depth: usize) -> String {
        match self.below(12) {
            0 => self.int(),
            1..6 => self.below(3).to_string(),
            _ => format!("abs({}) % 3", self.expression(depth.saturating_sub(1))),
        }
    }

    fn target(&mut self, depth: usize) -> String {
        match self.below(8) {
            0 | 1 => format!("{}[{}]", self.array(), self.index(depth)),
            2 if !self.pure => self.pick(&["h", "w", "p"]),
            _ => self.int(),
        }
    }

    fn assignment(&mut self, depth: usize) -> String {
        let target = self.target(depth);
        match self.below(6) {
            0 => format!("{target}{}", self.pick(&["++", "--"])),
            1 => format!("{}{target}", self.pick(&["++", "--"])),
            2 => format!(
                "{target} {}= {}",
                self.pick(&["+", "-", "*", "|", "^", "&"]),
                self.expression(depth)
            ),
            _ => format!("{target} = {}", self.expression(depth)),
        }
    }

    fn action(&mut self, depth: usize) -> String {
        match self.below(10) {
            0 => format!(
                "{} = {}",
                self.array(),
                if self.below(3) == 0 { "K".into() } else { self.array() }
            ),
            1 | 2 if !self.pure => {
                format!("x[{}] = abs({})", self.index(depth), self.expression(1))
            }
            3 if !self.pure => {
                format!("x[{}] = x[{}] + {}", self.index(0), self.index(0), self.below(3))
            }
            4 | 5 => self.call(depth),
            _ => self.assignment(depth),
        }
    }

    fn call(&mut self, depth: usize) -> String {
        let allowed: Vec<_> = (1..)
            .zip(&self.functions)
            .filter(|(_, is_pure)| **is_pure || !self.pure)
            .map(|(n, _)| n)
            .collect();
        if allowed.is_empty() {
            return self.int();
        }
        let (function, value) = (self.pick(&allowed), self.expression(depth.saturating_sub(1)));
        let reference = if self.below(3) == 0 {
            format!("{}[{}]", self.array(), self.index(0))
        } else {
            self.int()
        };
        format!("f{function}({value}, {reference}, {}, {})", self.array(), self.array())
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.below(8) {
            0 if depth > 0 => format!(
                "({}) {} ({})",
                self.condition(depth - 1),
                self.pick(&["&&", "||", "imply"]),
                self.condition(depth - 1)
            ),
            1 => format!("{} {} K", self.array(), self.pick(&["==", "!="])),
            2 => self.expression(depth),
            _ => format!(
                "{} {} {}",
                self.expression(depth / 2),
                self.pick(COMPARISONS),
                self.expression(depth / 2)
            ),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 7 } else { 20 }) {
            0 | 1 => self.pick(&[0, 1, 1, 2, 3, 5, 7, 12, 33, -1, -4]),
            2 => self.pick(&["h", "p", "h", "p", "g0", "a[1]", "w"]),
            3 if !self.read_only.is_empty() => self.pick(&self.read_only.clone()),
            3..7 => self.int(),
            7 => format!("{}[{}]", self.array(), self.index(inner)),
            8 => format!("K[{}]", self.index(inner)),
            9 => format!("{}({})", self.pick(&["!", "-"]), self.expression(inner)),
            10 => format!(
                "(({}) ? {} : {})",
                self.condition(inner),
                self.expression(inner),
                self.expression(inner)
            ),
            11 | 12 => self.call(depth),
            13 if self.in_function || !self.pure => format!("({})", self.assignment(inner)),
            // The order of evaluation shows only if one operand changes another.
            14 if self.in_function || !self.pure => {
                let (name, array) = (self.int(), self.array());
                match self.below(4) {
                    0 => format!(
                        "({name} {} ({name} = {}))",
                        self.pick(OPERATORS),
                        self.expression(inner)
                    ),
                    1 => format!("({name} += {name}++)"),
                    2 => format!("(({name} = 1) + ({array}[{name}] = ++{name}))"),
                    _ => format!("({name} {} ++{name} ? 1 : 2)", self.pick(COMPARISONS)),
                }
            }
            15 => {
                let (name, outer) = (self.name(), (self.pure, self.in_function));
                (self.pure, self.in_function) = (true, false);
                self.read_only.push(name.clone());
                let body = self.expression(inner);
                self.read_only.pop();
                (self.pure, self.in_function) = outer;
                format!(
                    "({} ({name} : int[-1,{}]) {body})",
                    self.pick(&["forall", "exists", "sum"]),
                    self.pick(&[1, 9])
                )
            }
            _ => {
                let links: String = (0..=self.below(3))
                    .map(|_| format!(" {} {}", self.pick(OPERATORS), self.expression(inner)))
                    .collect();
                format!("({}{links})", self.expression(inner))
            }
        }
    }

    fn block(&mut self, depth: usize) -> String {
        let (name, value) = (self.name(), self.expression(1));
        let start = if self.below(2) == 0 { format!(" = {value}") } else { String::new() };
        self.ints.push(name.clone());
        let statements: String = (0..=self.below(2)).map(|_| self.statement(depth)).collect();
        self.ints.pop();
        format!("{{ int {name}{start}; {statements}}}")
    }

    fn statement(&mut self, depth: usize) -> String {
        let (inner, name) = (depth.saturating_sub(1), self.name());
        match self.below(if depth == 0 { 4 } else { 11 }) {
            0..4 => format!("{}; ", self.action(depth.max(1))),
            4 => format!("if ({}) return {}; ", self.condition(1), self.expression(1)),
            5 => format!("if ({}) {} ", self.condition(2), self.block(inner)),
            6 => format!(
                "if ({}) {} else if ({}) {} else {} ",
                self.condition(1),
                self.block(inner),
                self.condition(1),
                self.block(0),
                self.block(0)
            ),
            7 => format!(
                "{{ int {name}; do {} while (++{name} < 3 && ({})); }} ",
                self.block(inner),
                self.condition(1)
            ),
            kind => {
                let limit = self.expression(0);
                self.read_only.push(name.clone());
                let body = self.block(inner);
                self.read_only.pop();
                match kind {
                    8 => format!("for ({name} : int[0,2]) {body} "),
                    _ => format!(
                        "{{ int {name}; for ({name} = 0; {name} < ({limit} <? 12); {name}++) {body} }} "
                    ),
                }
            }
        }
    }
}
