# A moment, always in UTC. `Time.now` is the host's `__wall_time`, which follows a thread's logical time.

class Time
  include Comparable

  SECONDS_A_DAY = 86_400
  DAYS = %w[Sunday Monday Tuesday Wednesday Thursday Friday Saturday]
  MONTHS = %w[January February March April May June July August September October November December]

  def self.now = at(__wall_time)
  def self.at(seconds) = allocate.tap { |time| time.instance_variable_set(:@__seconds, seconds.to_f) }

  def self.new(year = nil, month = 1, day = 1, hour = 0, minute = 0, second = 0)
    year ? at((__day_number(year, month) + day - 1) * SECONDS_A_DAY + hour * 3600 + minute * 60 + second) : now
  end

  def self.utc(*parts) = new(*parts)
  def self.local(*parts) = new(*parts)

  # The days from the start of 1970 to the first of a month. Counted from March, a year has its leap day last.
  def self.__day_number(year, month)
    year, month = (year * 12 + month - 3).divmod(12)
    year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719_468
  end

  def to_f = @__seconds
  def to_i = to_f.floor
  def to_r = to_f.to_r
  def +(seconds) = Time.at(to_f + seconds)
  def -(other) = other.is_a?(Time) ? (to_f - other.to_f).round(6) : Time.at(to_f - other)
  def <=>(other) = to_f <=> other.to_f

  def __today = to_i / SECONDS_A_DAY
  def year = (1971 + __today * 400 / 146_097).downto(0).find { |year| Time.__day_number(year, 1) <= __today }
  def month = 12.downto(1).find { |month| Time.__day_number(year, month) <= __today }
  alias mon month
  def day = __today - Time.__day_number(year, month) + 1
  alias mday day
  def yday = __today - Time.__day_number(year, 1) + 1
  def wday = (__today + 4) % 7
  def hour = to_i / 3600 % 24
  def min = to_i / 60 % 60
  def sec = to_i % 60
  def usec = (to_f % 1 * 1e6).to_i
  def nsec = usec * 1000

  def utc = self
  alias getutc utc
  alias localtime utc
  def zone = "UTC"

  def to_s = strftime("%F %T %Z")
  alias inspect to_s

  def strftime(template)
    template.gsub(/%(-?)([a-zA-Z%])/) do |directive|
      is_unpadded, letter = $1 == "-", $2
      number, width = __number_for(letter)
      number ? number.to_s.rjust(is_unpadded ? 0 : width, letter == "e" ? " " : "0") : __text_for(letter) || directive
    end
  end

  # With its width.
  def __number_for(letter)
    case letter
    when "Y" then [year, 4]
    when "y" then [year % 100, 2]
    when "m" then [month, 2]
    when "d", "e" then [day, 2]
    when "j" then [yday, 3]
    when "w" then [wday, 1]
    when "H" then [hour, 2]
    when "I" then [(hour - 1) % 12 + 1, 2]
    when "M" then [min, 2]
    when "S" then [sec, 2]
    when "L" then [usec / 1000, 3]
    when "N" then [nsec, 9]
    when "s" then [to_i, 1]
    end
  end

  def __text_for(letter)
    case letter
    when "A" then DAYS[wday]
    when "a" then DAYS[wday][0, 3]
    when "B" then MONTHS[month - 1]
    when "b" then MONTHS[month - 1][0, 3]
    when "p" then hour < 12 ? "AM" : "PM"
    when "F" then strftime("%Y-%m-%d")
    when "T" then strftime("%H:%M:%S")
    when "Z" then zone
    when "%" then "%"
    end
  end
end
