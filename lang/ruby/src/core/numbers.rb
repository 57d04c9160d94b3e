# Numbers.

class Numeric
  include Comparable
  def -@ = self * -1
  def +@ = self
  def abs = self < 0 ? -self : self
  alias magnitude abs
  def abs2 = self * self

  def zero? = self == 0
  def nonzero? = self == 0 ? nil : self
  def positive? = self > 0
  def negative? = self < 0
  def integer? = is_a?(Integer)
  def finite? = !infinite? && self == self
  def infinite? = self == Float::INFINITY ? 1 : self == -Float::INFINITY ? -1 : nil

  def div(other) = other == 0 ? 1 / 0 : (self / other).floor
  def fdiv(other) = to_f / other
  def quo(other) = is_a?(Float) ? self / other : to_r / other
  def divmod(other) = [((self - self % other) / other).round, self % other]
  def remainder(other) = self < 0 ? -(-self % other.abs) : self % other.abs
  def pow(exponent, modulus = nil) = modulus ? self**exponent % modulus : self**exponent
  def coerce(other) = self.class == other.class ? [other, self] : [other.to_f, to_f]

  def __round_half(places = 0, half: :up)
    scaled = to_r * 10**places
    goes_up = half == :up || (half == :even && scaled.truncate.odd?)
    goes_up || scaled % 1 != 1r / 2 ? round(places) : truncate(places)
  end

  # The simplest fraction within the tolerance, by way of continued fractions.
  def rationalize(tolerance = is_a?(Float) ? abs.to_r / 2**53 : 0)
    return to_r if tolerance == 0
    return -abs.rationalize(tolerance) if self < 0
    simplest = lambda do |low, high|
      whole = low.ceil
      whole < high ? whole.to_r : whole - 1 + 1 / simplest.(1 / (high - whole + 1), 1 / (low - whole + 1))
    end
    simplest.(to_r - tolerance.to_r.abs, to_r + tolerance.to_r.abs)
  end

  def step(limit = nil, stride = 1, to: limit, by: stride, &block)
    raise ArgumentError, "a step cannot be 0" if by == 0
    return to_enum(:step, to, by) unless block
    __step(to, by, false, &block)
    self
  end

  def __step(limit, stride, excludes_limit, &block)
    return to_f.__float_step(limit, stride, excludes_limit, &block) if [self, limit, stride].any?(Float)
    value = self
    until limit && ((stride > 0 ? value > limit : value < limit) || (excludes_limit && value == limit))
      yield value
      value += stride
    end
  end

  # Multiplies rather than adds, and allows for rounding at the limit, so that errors do not pile up.
  def __float_step(limit, stride, excludes_limit)
    limit = (limit || stride * Float::INFINITY).to_f
    steps = (limit - self) / stride
    slack = [(abs + limit.abs + (limit - self).abs) / stride.abs * Float::EPSILON, 0.5].min
    index = 0
    while excludes_limit ? index < steps - slack : index <= steps + slack
      value = index * stride + self
      yield((value - limit) * stride > 0 ? limit : value)
      index += 1
    end
  end
end

class Integer
  def self.sqrt(number) = Math.sqrt(number).to_i
  def succ = self + 1
  alias next succ
  def pred = self - 1
  def even? = self % 2 == 0
  def odd? = self % 2 == 1
  def ord = self
  def size = 8

  def ~ = -self - 1
  def [](bit) = self >> bit & 1
  def bit_length = self < 0 ? (~self).bit_length : self == 0 ? 0 : to_s(2).size
  def allbits?(mask) = self & mask == mask
  def anybits?(mask) = self & mask != 0
  def nobits?(mask) = self & mask == 0

  def ceildiv(other) = -(-self).div(other)
  def gcd(other) = other == 0 ? abs : other.gcd(self % other)
  def lcm(other) = self == 0 ? 0 : (self * other).abs / gcd(other)
  def gcdlcm(other) = [gcd(other), lcm(other)]
  def digits(base = 10) = self < base ? [self] : [self % base] + (self / base).digits(base)
  def prime? = self > 1 && (2..Integer.sqrt(self)).none? { |factor| self % factor == 0 }

  def prime_division
    rest, factor, factors = self, 2, []
    while factor * factor <= rest
      if rest % factor == 0
        factors << factor
        rest /= factor
      else
        factor += 1
      end
    end
    factors << rest if rest > 1
    factors.tally.to_a
  end

  def times
    return to_enum(:times) unless block_given?
    index = 0
    while index < self
      yield index
      index += 1
    end
    self
  end

  def upto(last)
    return to_enum(:upto, last) unless block_given?
    value = self - 1
    yield value while (value += 1) <= last
    self
  end

  def downto(last)
    return to_enum(:downto, last) unless block_given?
    value = self + 1
    yield value while (value -= 1) >= last
    self
  end
end

Fixnum = Integer

class Float
  INFINITY = 1.0 / 0
  NAN = 0.0 / 0
  EPSILON = 2.0**-52
  MAX = 1.7976931348623157e308
  MIN = 2.0**-1022
  def nan? = self != self
end

module Math
  PI = 3.141592653589793
  E = 2.718281828459045
  singleton_class.__include(self)
end

class Object
  def Integer(value, base = nil, exception: true)
    return value.to_i if value.is_a?(Numeric)
    text = value.is_a?(String) ? value.strip.downcase : ""
    base ||= { "0x" => 16, "0b" => 2, "0o" => 8 }[text[/0[xbo]/]] || 10
    digits = text[/\A[-+]?(?:0[xbo])?([0-9a-z_]+)\z/, 1]
    return text.to_i(base) if digits&.chars&.all? { |digit| digit.to_i(36) < base }
    raise(value.is_a?(String) ? ArgumentError : TypeError, "#{value.inspect} is no integer") if exception
  end

  def Float(value, exception: true)
    return value.to_f if value.is_a?(Numeric)
    return value.to_f if value.is_a?(String) && value.match?(/\A\s*[-+]?[\d_]*\.?\d+([eE][-+]?\d+)?\s*\z/)
    raise(value.is_a?(String) ? ArgumentError : TypeError, "#{value.inspect} is no number") if exception
  end

  def Rational(numerator, denominator = 1) = numerator.to_r / denominator.to_r
  def srand(seed = 0) = Random.srand(seed)

  def rand(limit = nil)
    return Random.rand(limit) if limit.is_a?(Range)
    limit.to_i == 0 ? Random.rand : Random.rand(limit.to_i.abs)
  end
end

# Ruby's own generator. Unless given a seed it starts from 0, so that a piece plays the same each time.
class Random
  def self.srand(seed = 0) = (@shared&.seed || 0).tap { @shared = new(seed) }
  def self.rand(*limit) = (@shared ||= new(0)).rand(*limit)
  def self.new_seed = rand(2**32)
  def initialize(seed = Random.new_seed) = __seed(@seed = seed.to_i)
  def seed = @seed

  def rand(limit = 1.0)
    return __within(limit) if limit.is_a?(Range)
    raise ArgumentError, "there is no random number below #{limit}" unless limit > 0
    limit.integer? ? __whole_below(limit) : __fraction * limit
  end

  def __within(range)
    width = range.end - range.begin
    range.begin + rand(width.integer? && !range.exclude_end? ? width + 1 : width)
  end

  def __fraction = ((__word >> 5) * 2**26 + (__word >> 6)) / 2.0**53

  def __whole_below(limit)
    bits = (limit - 1).bit_length
    begin
      drawn = (0...bits.ceildiv(32)).inject(0) { |high, _| high << 32 | __word } & (2**bits - 1)
    end until drawn < limit
    drawn
  end
end

module Prime
  extend Enumerable
  def self.prime?(number) = number.prime?

  def self.each(last = nil)
    return to_enum(:each, last) unless block_given?
    (2..last).each { |number| yield number if number.prime? }
  end
end
