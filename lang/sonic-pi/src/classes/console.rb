# Ruby's own ways to print and to wait, which is what the code in a piece's classes gets.
#
# Sonic Pi sends such text to its console and not to its log. So it is shown, but it is no event of the piece.

module SonicPi
  module Console
    def self.write(*values) = __show(values.join)
    def self.print(*values) = write(*values)
    def self.puts(*values) = write(values.flatten.map { |value| value.to_s.chomp }.join("\n"), "\n")
    def self.flush = self
  end
end

$stdout = $stderr = STDOUT = STDERR = SonicPi::Console

class Object
  def puts(*values) = STDOUT.puts(*values)
  def print(*values) = STDOUT.print(*values)
  def printf(template, *values) = STDOUT.print(format(template, *values))
  alias warn puts

  def p(*values)
    values.each { |value| STDOUT.puts(value.inspect) }
    values.size > 1 ? values : values[0]
  end
  alias pp p
end

# In Sonic Pi this holds a thread up without moving its time on, so it changes nothing that is heard.
def Kernel.sleep(seconds) = seconds.round
