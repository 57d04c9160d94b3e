# Complex numbers, as pieces that play a fractal use them.

class Numeric
  def real = self
  def imaginary = 0
  alias imag imaginary
  def real? = true
  def i = Complex(0, self)
  def to_c = Complex(self, 0)
end

class Complex
  def self.rect(real, imaginary = 0) = new(real, imaginary)
  def self.rectangular(real, imaginary = 0) = new(real, imaginary)
  def self.polar(radius, angle = 0) = new(radius * Math.cos(angle), radius * Math.sin(angle))

  def initialize(real, imaginary) = (@real, @imaginary = real, imaginary)
  attr_reader :real, :imaginary
  alias imag imaginary
  def real? = false
  def to_c = self
  def coerce(number) = [number.to_c, self]

  def +(other) = Complex(real + other.real, imag + other.imag)
  def -(other) = Complex(real - other.real, imag - other.imag)
  def *(other) = Complex(real * other.real - imag * other.imag, real * other.imag + imag * other.real)
  def /(other) = other.real? ? Complex(real.quo(other), imag.quo(other)) : self * other.conj / other.abs2
  def -@ = Complex(-real, -imag)
  def ==(other) = other.respond_to?(:imag) && real == other.real && imag == other.imag

  def **(power)
    return Complex.polar(abs**power, arg * power) unless power.integer? && power > 0
    (power - 1).times.inject(self) { |product, _| product * self }
  end

  def conj = Complex(real, -imag)
  alias conjugate conj
  def abs = Math.hypot(real, imag)
  alias magnitude abs
  def abs2 = real * real + imag * imag
  def arg = Math.atan2(imag, real)
  alias angle arg
  alias phase arg
  def rect = [real, imag]
  alias rectangular rect
  def polar = [abs, arg]

  def to_s = "#{real}#{imag < 0 ? "-" : "+"}#{imag.abs}i"
  def inspect = "(#{self})"
end

Complex::I = Complex.new(0, 1)

class Object
  def Complex(real, imaginary = 0) = Complex.new(real, imaginary)
end
