//! Works out the expressions of one station, as CPython would.

use super::statements::{Frame, Object, Walked, Walker};
use crate::program::Value;
use crate::program::syntax::{Call, Callee, Expression, Kind, Position};

impl<'a> Walker<'a> {
    pub(super) async fn number(self, expression: &'a Expression, frame: &mut Frame<'a>) -> Walked<Value> {
        Ok(self.object(expression, frame).await?.number())
    }

    pub(super) async fn object(self, expression: &'a Expression, frame: &mut Frame<'a>) -> Walked<Object> {
        Box::pin(self.by_kind(&expression.kind, frame, expression.at)).await
    }

    async fn objects(self, expressions: &'a [Expression], frame: &mut Frame<'a>) -> Walked<Vec<Object>> {
        let mut objects = Vec::new();
        for expression in expressions {
            objects.push(self.object(expression, frame).await?);
        }
        Ok(objects)
    }

    async fn by_kind(self, kind: &'a Kind, frame: &mut Frame<'a>, at: Position) -> Walked<Object> {
        let value = match kind {
            Kind::Constant(constant) => return Ok(Object::of(constant)),
            Kind::Local(slot) => return self.local(*slot, frame, at),
            Kind::Call(call) => return self.call_with_arguments(call, frame, at).await,
            Kind::Tuple(elements) => return Ok(Object::Tuple(self.objects(elements, frame).await?.into())),
            Kind::Choose(parts) => {
                let holds = self.number(&parts[0], frame).await?.is_true();
                return self.object(&parts[if holds { 1 } else { 2 }], frame).await;
            }
            Kind::Index(pair) => {
                let pair = self.objects(&pair[..], frame).await?;
                let mut elements = pair[0].elements();
                return Ok(elements.swap_remove(self.position(pair[1].number(), elements.len(), at)?));
            }
            Kind::Attribute(_, attribute) => self.attribute(*attribute),
            Kind::Unary(operation, operand) => {
                let operand = self.number(operand, frame).await?;
                self.worked(operation.apply(operand), &[operand], at)?
            }
            Kind::Binary(operation, pair) => {
                let pair = self.objects(&pair[..], frame).await?;
                self.operate(*operation, pair[0].number(), pair[1].number(), at)?
            }
            Kind::Chain(comparisons, operands) => {
                let mut left = self.number(&operands[0], frame).await?;
                for (&comparison, operand) in comparisons.iter().zip(&operands[1..]) {
                    let right = self.number(operand, frame).await?;
                    if !self.operate(comparison, left, right, at)?.is_true() {
                        return Ok(Object::Number(false.into()));
                    }
                    left = right;
                }
                true.into()
            }
            Kind::And(pair) | Kind::Or(pair) => {
                let first = self.number(&pair[0], frame).await?;
                let is_decided = first.is_true() == matches!(kind, Kind::Or(_));
                if is_decided { first } else { self.number(&pair[1], frame).await? }
            }
            Kind::Length(sequence) => Value::Whole(self.object(sequence, frame).await?.elements().len() as i64),
            Kind::Fold(operation, sequence) => {
                let elements = self.object(sequence, frame).await?.elements();
                self.worked(operation.fold(elements.iter().map(Object::number)), &[], at)?
            }
        };
        Ok(Object::Number(value))
    }

    async fn call_with_arguments(self, call: &'a Call, frame: &mut Frame<'a>, at: Position) -> Walked<Object> {
        let mut arguments = vec![Object::Radio; call.positions.len()];
        for (&position, argument) in call.positions.iter().zip(self.objects(&call.arguments, frame).await?) {
            arguments[position] = argument;
        }
        let path = frame.path.child(call.number);
        match call.callee {
            Callee::Helper(helper) => {
                self.call(&self.world.inputs.program.source.module.functions[helper], path, arguments, at).await
            }
            Callee::Radio(_, method) => {
                let values: Vec<Value> = arguments.iter().map(Object::number).collect();
                self.use_radio(method, path, &values, at).await.map(Object::Number)
            }
        }
    }
}
