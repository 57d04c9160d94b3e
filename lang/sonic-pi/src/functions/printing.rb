# Shows values as they would be written, on one line.
#     puts :root, (chord :e3, :minor)
def puts(*values) = __print(values.map(&:__logged).join(" "))

# The same as `puts`.
#     print "bar", 1
def print(*values) = puts(*values)

# Numbers as a string of little bars.
#     assert_equal spark_graph(0, 1), "▁▇"
def spark_graph(*values)
  values = values.flatten.map { |value| value.respond_to?(:to_f) ? value.to_f : { true => 1.0 }.fetch(value, 0.0) }
  low, high = values.minmax
  values.map { |value| "▁▂▃▄▅▆▇"[low == high ? 0 : ((value - low) / (high - low) * 6).round] }.join
end

# Shows numbers as little bars.
#     spark (line 0, 1, steps: 7)
def spark(*values) = puts(spark_graph(*values))

# The release of Sonic Pi that dacapo follows.
#     assert_equal version.major, 3
def version = SonicPi::Version.new(3, 2, 2)

def __check(holds, failure, message = nil)
  holds || raise(SonicPi::Lang::Core::AssertionError, [failure, *message].join(": "))
end

# An error unless the value is true.
#     assert 1 < 2
def assert(value, message = nil) = __check(value, "the assertion failed", message)

# An error if the value is true.
#     assert_not 1 > 2
def assert_not(value, message = nil)
  __check(!value, "the assertion failed", message)
  value
end

# An error unless the values are equal.
#     assert_equal 1 + 1, 2
def assert_equal(one, other, message = nil)
  __check(one == other, "#{one.inspect} is not #{other.inspect}", message)
  one
end

# An error if the values are equal.
#     assert_not_equal 1, 2
def assert_not_equal(one, other, message = nil)
  __check(one != other, "both are #{one.inspect}", message)
  one
end

# As `assert_equal`, with numbers rounded to 8 places.
#     assert_similar 0.1 + 0.2, 0.3
def assert_similar(one, other, message = nil)
  one, other = one.to_f.round(8), other.to_f.round(8) if one.is_a?(Numeric)
  assert_equal(one, other, message)
end

# An error unless the block raises one, of the class if one is given.
#     assert_error(ZeroDivisionError) { 1 / 0 }
def assert_error(kind = Exception, &block)
  yield
rescue Exception => error
  __check(error.is_a?(kind), "the error is a #{error.class}, and no #{kind}")
  nil
else
  __check(false, "there was no error")
end
