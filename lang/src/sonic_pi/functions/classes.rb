# Sonic Pi's own classes, under the names that its programs may use.

module SonicPi
  module Lang
    module Core
      class SonicPiError < StandardError; end
      class AssertionError < SonicPiError; end
      class TimingError < SonicPiError; end
      class ZeroTimeLoopError < TimingError; end
    end
  end

  # The notes of a scale or a chord, which is what a ring of them gives as a list. Its index goes round too.
  class WrappingArray < Array
    def self.of(kind, root, name, notes) = notes.__as(self, "#{kind} :#{Note::NAMES[notes[0] ? root.to_i % 12 : 0]} :#{name} #{notes}")
    def [](index, *length) = index.is_a?(Numeric) && length.empty? ? __round(self, index.to_i) : super
    def inspect = "#<SonicPi::#{__label}>"
    alias to_s inspect
  end

  module Core
    # A list that cannot be changed. What would give a list gives one of its own kind, except `map`.
    class SPVector
      __borrow_from Array
      def self.new(items) = items.to_a.__as(self).freeze
      def __like(items) = items&.__as(self.class)&.freeze
      def __kind = "vector"
      def __place(index) = index
      def to_a = __label ? __as(WrappingArray) : __to_a
      alias vec to_a
      def dup = self
      def ring = self
      def inspect = empty? ? "(#{__kind})" : "(#{__kind} #{to_a.inspect[1...-1]})"
      def to_s = inspect

      # Sonic Pi reads a range as a start and a length.
      def [](index, length = nil)
        return __like(__at(index, length)) if length
        return __at(__place(index)) unless index.is_a?(Range)
        __like(index.begin && index.end && index.min ? __at(index.min, index.max) : __at(index))
      end

      def +(other) = __like(other.respond_to?(:to_ary) ? __plus(other) : map { |item| item + other.to_f })
      def -(other) = __like(other.respond_to?(:to_ary) ? difference(other) : map { |item| item - other.to_f })
      def *(times) = __like(to_a * times)
      def list_concat(other) = self + other.to_a
      def list_diff(other) = self - other.to_a
      def scale(factor) = __like(map { |item| item * factor.to_f })
      def notes(*options) = map { |item| note(item, *options) }

      %i[& compact drop filter select reject flatten flat_map reverse rotate shuffle sort uniq values_at].each do |name|
        define_method(name) { |*arguments, &block| to_a.__send__(name, *arguments, &block).then { |made| block || made.is_a?(Array) ? __like(made) : made } }
      end

      %i[first last min max].each do |name|
        define_method(name) { |count = nil, &block| count ? __like(to_a.__send__(name, count, &block)) : super(&block) }
      end

      def take(count) = count < 0 ? reverse.take(-count) : __like(cycle.take(count))
      def take_last(count = 1) = last(count)
      def drop_last(count = 1) = __like(__at(0...size - count))
      def butlast = drop_last
      def repeat(times = 2) = self * [times, 1].max
      def mirror(times = 1) = (self + reverse) * times
      def reflect(times = 1) = (self + reverse.drop(1)).then { |once| times > 1 ? once + once.drop(1) * (times - 1) : once }
      def stretch(times) = __like(to_a.flat_map { |item| [item] * times })
      def pick(*arguments) = super.ring
    end

    # Its index goes round.
    class RingVector < SPVector
      def __kind = "ring"
      def [](index, length = nil) = length || index.is_a?(Range) ? super : __round(self, index)
    end

    # Its index stays at either end.
    class RampVector < SPVector
      def __kind = "ramp"
      def __place(index) = [[index.to_i, size - 1].min, 0].max
    end

    # A hash that cannot be changed.
    class SPMap
      __borrow_from Hash
      def self.new(*pairs) = Hash[*pairs].__as(self)
      def to_h(&block) = __to_h.to_h(&block)
      def dup = self
      def keys = SPVector.new(super)
      def __pairs = to_a.map { |key, value| key.is_a?(Symbol) ? ["#{key}:", value.inspect] : [key.inspect, "=> #{value.inspect}"] }
      def inspect = empty? ? "(map)" : "(map #{__pairs.map { |pair| pair.join(" ") }.join(", ")})"
      def to_s = inspect

      def __logged
        width = keys.map { |key| key.to_s.size + 2 }.max
        empty? ? inspect : "(map #{__pairs.map { |key, value| "#{key.ljust(width)} #{value}" }.join(",\n       ")})"
      end

      %i[merge select filter reject compact invert slice].each do |name|
        define_method(name) { |*arguments, &block| __to_h.__send__(name, *arguments, &block).__as(SPMap) }
      end
    end
  end

  class Node
    def control(*options) = __control(self, *options)
    alias ctl control
    def kill = tap { __kill(self) }
    def args = __node_facts(self)[0]
    def name = "sonic-pi-#{__node_facts(self)[1]}"
    def live? = __node_facts(self)[2]
    alias running? live?
    def destroyed? = !live?
    def inspect = "#<SonicPi::SynthNode @name=#{name}>"
    alias to_s inspect
  end

  class Thread
    def kill = tap { __end_thread(self) }
    alias exit kill
    def alive? = __is_alive?(self)
  end

  class Note
    NAMES = %i[C Cs D Eb E F Fs G Ab A Bb B]
    def self.resolve_midi_note(name, octave = nil) = note(name, octave: octave)
    def self.resolve_midi_note_without_octave(name) = note(name)
    def self.resolve_note_name(name, _octave = nil) = NAMES[note(name).to_i % 12]
    def self.resolve_note(name, octave = nil) = new(name, octave)

    def initialize(name, octave = nil)
      name, octave = Note.resolve_note_name(name), (name / 12).to_i - 1 if name.is_a?(Numeric)
      letters = name.to_s[/[a-z]+/i].to_s.capitalize.sub(/(?<=.)f/, "b")
      @pitch_class, @interval = letters.to_sym, note(letters) - 60
      @octave = octave || (note(name) - @interval) / 12 - 1
    end

    def pitch_class = @pitch_class
    def interval = @interval
    def octave = @octave
    def midi_note = 12 * (@octave + 1) + @interval
    def midi_string = "#{@pitch_class}#{@octave}"
    def to_h = { pitch_class:, octave:, interval:, midi_note:, midi_string: }
    def inspect = "#<SonicPi::Note :#{midi_string}>"
    alias to_s inspect
  end

  class Buffer
    def initialize(path, frames, channels, rate) = (@path, @frames, @channels, @rate = path, frames, channels, rate)
    def path = @path
    def num_frames = @frames
    def num_chans = @channels
    def sample_rate = @rate.to_f
    def duration = @frames / sample_rate
    def inspect = "#<Buffer @num_chans=#{num_chans}, @num_frames=#{num_frames}, @duration=#{duration}, @path=#{path}>"
    alias to_s inspect
  end

  class SampleBuffer < Buffer
    def onsets(stretch = 1) = __onsets(path).map { |onset| (onset < 1 ? onset : 1) * stretch }
    def onset_slices = __parts(onsets)
    def slices(count = 16, start = 0, finish = 1) = __parts((0..count).map { |index| start + (finish - start) * index / count.to_f })
  end

  # What `get` and `buffer` give without arguments, so that `get[:name]` works.
  class Lookup
    def initialize(&find) = (@find = find)
    def [](*arguments) = @find.call(*arguments)
  end

  CueEvent = Struct.new(:val, :path, :beat, :bpm) do
    def split_path = path.split("/").drop(1)
    def path_segment(index) = split_path[index]
    def to_s = "#<SonicPi::CueEvent:#{[[beat, bpm], path, val]}"
    alias_method :inspect, :to_s
  end

  Version = Struct.new(:major, :minor, :patch) do
    def to_s = "v#{to_a.join(".")}"
    def to_i = to_a.join.to_i
    alias_method :inspect, :to_s
  end
end

class Object
  def ring = respond_to?(:to_a) ? to_a.ring : raise(NoMethodError, "#{inspect} cannot become a ring")
  def tick(*arguments) = ring.tick(*arguments)
  def look(*arguments) = ring.look(*arguments)
  def __logged = inspect
  def blank? = respond_to?(:empty?) ? empty? : !self
  def present? = !blank?
end

class Array
  def ring = __as(SonicPi::Core::RingVector).freeze
  def ramp = __as(SonicPi::Core::RampVector).freeze
  def tick(*arguments) = __cyclic(__tick(*arguments))
  def look(*arguments) = __cyclic(__look(*arguments))
  def __cyclic(index) = is_a?(SonicPi::Core::SPVector) ? self[index] : __round(self, index)
  def choose = __at(__draw * size)
  def sample(*) = choose
  def shuffle(*) = __copy.replace(__shuffled(self))
  def shuffle!(*) = replace(shuffle)

  def pick(count = 1, skip: 0)
    count, skip = 1, count.fetch(:skip, 0) if count.is_a?(Hash)
    skip.to_i.times { choose }
    Array.new((count || 1).to_i) { choose }
  end
end

class Hash
  def to_sp_map = __as(SonicPi::Core::SPMap)
end

class String
  def ring = chars.ring
  def shuffle = chars.shuffle.join
end

# A note's name does for its number in sums, and a rest stays a rest.
class Symbol
  def __is_rest? = self == :r || self == :rest
  def +(other) = __is_rest? ? self : note(self) + note(other)
  def -(other) = __is_rest? ? self : note(self) - note(other)
  def to_f = note(self).to_f
  def to_i = note(self).to_i
  def ring = to_s.ring
  def shuffle = to_s.shuffle.to_sym
end

class NilClass
  def +(_other) = nil
  def -(_other) = nil
end

# In Sonic Pi these name the bound: 7.max(5) is 5.
class Numeric
  def max(bound) = self <= bound ? self : bound
  def min(bound) = self >= bound ? self : bound
  def clamp(bound, high = nil) = high || bound.is_a?(Range) ? super : max(bound).min(-bound)
end

class Float
  def times = block_given? ? to_i.times { |index| yield index.to_f } : to_enum(:times)
end

# A moment in UTC. `Time.now` follows the thread's logical time.
class Time
  include Comparable
  def self.now = at(__wall_time)
  def self.new = now
  def self.at(seconds) = allocate.tap { |time| time.instance_variable_set(:@__seconds, seconds.to_f) }
  def to_f = @__seconds
  def to_i = to_f.floor
  def to_r = to_f.to_r
  def +(seconds) = Time.at(to_f + seconds)
  def -(other) = other.is_a?(Time) ? (to_f - other.to_f).round(6) : Time.at(to_f - other)
  def <=>(other) = to_f <=> other.to_f
  def usec = (to_f % 1 * 1e6).to_i
  def nsec = usec * 1000
  def sec = to_i % 60
  def min = to_i / 60 % 60
  def hour = to_i / 3600 % 24
  def wday = (to_i / 86_400 + 4) % 7
  def year = __date[0]
  def month = __date[1]
  def day = __date[2]
  def utc = self
  def to_s = strftime("%Y-%m-%d %H:%M:%S UTC")
  alias inspect to_s

  def strftime(pattern)
    parts = { "Y" => year, "m" => month, "d" => day, "H" => hour, "M" => min, "S" => sec, "s" => to_i }
    pattern.gsub(/%([YmdHMSs])/) { "%02d" % parts[$1] }
  end

  def __date
    days, year, month = to_i / 86_400, 1970, 0
    loop do
      is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
      length = [31, is_leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month]
      return [year, month + 1, days + 1] if days < length
      days, year, month = days - length, year + month / 11, (month + 1) % 12
    end
  end
end
