//! Arithmetic on signals, simplified as it is built so that as little as possible is left for each frame.

use super::{Binary, Graph, Node, Rate, Signal, Unary};

impl Graph {
    /// Thread: any. Real-time safe: no.
    pub fn unary(&mut self, operation: Unary, x: Signal) -> Signal {
        match self.as_constant(x) {
            Some(x) => self.constant(operation.apply(x)),
            None => self.add(Node::Unary(operation, x)),
        }
    }

    /// Thread: any. Real-time safe: no.
    pub fn binary(&mut self, operation: Binary, a: Signal, b: Signal) -> Signal {
        use Binary::{Add, Divide, Multiply, Subtract};
        // The faster operand comes first, so that the rules below need only one form.
        let commutes = matches!(operation, Add | Multiply);
        let (a, b) = if commutes && (self.rate(a), a) < (self.rate(b), b) { (b, a) } else { (a, b) };
        match (operation, self.as_constant(a), self.as_constant(b)) {
            (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide, _, Some(1.0)) => a,
            (Multiply, _, Some(0.0)) => b,
            (Divide, _, Some(divisor)) if divisor.abs().log2().fract() == 0.0 => {
                let reciprocal = self.constant(1.0 / divisor);
                self.binary(Multiply, a, reciprocal)
            }
            (Multiply, ..) => self.product(a, b),
            _ => self.add(Node::Binary(operation, a, b)),
        }
    }

    /// `(x × slow) × slow` becomes `x × (slow × slow)`, which leaves one multiplication at the rate of `x`.
    fn product(&mut self, fast: Signal, slow: Signal) -> Signal {
        match self.node(fast) {
            Node::Binary(Binary::Multiply, x, factor) if self.rate(factor).max(self.rate(slow)) < self.rate(x) => {
                let factors = self.binary(Binary::Multiply, factor, slow);
                self.binary(Binary::Multiply, x, factors)
            }
            _ => self.add(Node::Binary(Binary::Multiply, fast, slow)),
        }
    }

    /// `yes` where the condition is not 0, else `no`. Both are computed.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn select(&mut self, condition: Signal, yes: Signal, no: Signal) -> Signal {
        match self.as_constant(condition) {
            Some(0.0) => no,
            Some(_) => yes,
            None if yes == no => yes,
            None => self.add(Node::Select(condition, yes, no)),
        }
    }

    /// What is left of `x` above a whole multiple of `divisor`.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn modulo(&mut self, x: Signal, divisor: Signal) -> Signal {
        let quotient = self.binary(Binary::Divide, x, divisor);
        let times = self.unary(Unary::Floor, quotient);
        let whole = self.binary(Binary::Multiply, times, divisor);
        self.binary(Binary::Subtract, x, whole)
    }

    /// Keeps a voice alive until it is this many seconds old; of several such times the latest counts. It then fades
    /// within a few milliseconds. Returns false, and does nothing, if the time changes faster than at note rate.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn last_until(&mut self, seconds: Signal) -> bool {
        let is_steady = self.rate(seconds) <= Rate::Note;
        if is_steady {
            self.lifetime = Some(self.lifetime.map_or(seconds, |other| self.binary(Binary::Max, other, seconds)));
        }
        is_steady
    }

    /// Whether anything has said how long a voice lasts. If not, it lasts until it is killed.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn has_lifetime(&self) -> bool {
        self.lifetime.is_some()
    }
}
