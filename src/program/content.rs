//! A program as a list of numbers, from which a task's identity and its random streams are hashed.
//!
//! The numbers come from the syntax tree, and not from the optimised code, so a better compiler keeps every seed's trials.
//! They hold no names, comments, annotations or positions, and nothing of a helper that is never called. Result files
//! store the hashes, so the numbers of a given program must never change.

use super::syntax::{Attribute, Callee, Constant, Expression, Kind, Method, Module, Statement, StatementKind, Target};

/// What `station` and the helpers that it calls consist of.
#[derive(Debug, Default)]
pub struct Content {
    pub numbers: Vec<u64>,
    /// The attributes that they read, and the methods that they call.
    pub attributes: Vec<Attribute>,
    pub methods: Vec<Method>,
    /// The functions in the order in which they are first called. A call names a helper by its place in this list.
    functions: Vec<usize>,
}

impl Content {
    pub fn of(module: &Module) -> Self {
        Self::starting_at(module, module.station)
    }

    /// What the function with this index and the helpers that it calls consist of.
    pub fn starting_at(module: &Module, function: usize) -> Self {
        let mut content = Self { numbers: vec![module.goal as u64], functions: vec![function], ..Self::default() };
        let mut written = 0;
        while let Some(&function) = content.functions.get(written) {
            content.statements(&module.functions[function].body);
            written += 1;
        }
        content
    }

    fn write(&mut self, numbers: &[usize]) {
        self.numbers.extend(numbers.iter().map(|&number| number as u64));
    }

    fn statements(&mut self, statements: &[Statement]) {
        self.write(&[statements.len()]);
        statements.iter().for_each(|statement| self.statement(&statement.kind));
    }

    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(targets, value) => {
                self.with(&[0, targets.len()], [value]);
                targets.iter().for_each(|target| self.target(target));
            }
            StatementKind::Update(target, operation, value) => {
                self.with(&[1, *operation as usize], [value]);
                self.target(target);
            }
            StatementKind::NewList { list, value, size } => self.with(&[2, *list], [value, size]),
            StatementKind::Evaluate(value) => self.with(&[3], [value]),
            StatementKind::If { condition, then, otherwise } => {
                self.with(&[4], [condition]);
                self.statements(then);
                self.statements(otherwise);
            }
            StatementKind::While { condition, body, .. } => {
                self.with(&[5], [condition]);
                self.statements(body);
            }
            StatementKind::For { variable, range, body, .. } => {
                self.with(&[6, *variable], range.iter());
                self.statements(body);
            }
            StatementKind::Break => self.write(&[7]),
            StatementKind::Continue => self.write(&[8]),
            StatementKind::Return(value) => self.with(&[9], [value]),
            StatementKind::Assert { condition, .. } => self.with(&[10], [condition]),
        }
    }

    fn target(&mut self, target: &Target) {
        match target {
            Target::Local(slot) => self.write(&[0, *slot]),
            Target::Element(slot, index) => self.with(&[1, *slot], [index]),
            Target::Tuple(targets) => {
                self.write(&[2, targets.len()]);
                targets.iter().for_each(|target| self.target(target));
            }
        }
    }

    /// Writes some numbers, and then some expressions.
    fn with<'a>(&mut self, numbers: &[usize], expressions: impl IntoIterator<Item = &'a Expression>) {
        self.write(numbers);
        for expression in expressions {
            self.head(&expression.kind);
            self.with(&[expression.kind.operands().len()], expression.kind.operands());
        }
    }

    /// Writes all of an expression but its operands.
    fn head(&mut self, kind: &Kind) {
        match kind {
            Kind::Constant(constant) => {
                self.write(&[0]);
                constant.write(&mut self.numbers);
            }
            Kind::Local(slot) => self.write(&[1, *slot]),
            Kind::Attribute(slot, attribute) => {
                self.attributes.push(*attribute);
                self.write(&[2, *slot, *attribute as usize]);
            }
            Kind::Unary(operation, _) => self.write(&[3, *operation as usize]),
            Kind::Binary(operation, _) => self.write(&[4, *operation as usize]),
            Kind::Chain(comparisons, _) => {
                self.write(&[5, comparisons.len()]);
                self.numbers.extend(comparisons.iter().map(|&comparison| comparison as u64));
            }
            Kind::And(_) => self.write(&[6]),
            Kind::Or(_) => self.write(&[7]),
            Kind::Choose(_) => self.write(&[8]),
            Kind::Tuple(_) => self.write(&[9]),
            Kind::Index(_) => self.write(&[10]),
            Kind::Length(_) => self.write(&[11]),
            Kind::Fold(operation, _) => self.write(&[12, *operation as usize]),
            Kind::Call(call) => {
                self.callee(call.callee);
                self.write(&[call.positions.len()]);
                self.write(&call.positions);
            }
        }
    }

    fn callee(&mut self, callee: Callee) {
        match callee {
            Callee::Helper(helper) => {
                let known = self.functions.iter().position(|&function| function == helper);
                self.write(&[13, known.unwrap_or(self.functions.len())]);
                self.functions.extend(known.is_none().then_some(helper));
            }
            Callee::Radio(slot, method) => {
                self.methods.push(method);
                self.write(&[14, slot, method.row()]);
            }
        }
    }
}

impl Constant {
    pub fn write(&self, numbers: &mut Vec<u64>) {
        match self {
            Self::Value(value) => numbers.extend(<[u64; 2]>::from(*value)),
            Self::Tuple(elements) => {
                numbers.extend([3, elements.len() as u64]);
                elements.iter().for_each(|element| element.write(numbers));
            }
        }
    }
}
