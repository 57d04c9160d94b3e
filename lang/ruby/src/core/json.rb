# JSON, which Sonic Pi has loaded for every piece.

module JSON
  extend self

  class ParserError < StandardError; end

  def self.parse(text, symbolize_names: false) = __parse(text, symbolize_names)
  def self.dump(value) = generate(value)

  def self.generate(value)
    case value
    when nil then "null"
    when true, false, Integer, Float then value.to_s
    when Array then "[#{value.map { |item| generate(item) }.join(",")}]"
    when Hash then "{#{value.map { |key, item| "#{__quote(key.to_s)}:#{generate(item)}" }.join(",")}}"
    else __quote(value.to_s)
    end
  end
end

class Object
  def to_json(*) = JSON.generate(self)
end
