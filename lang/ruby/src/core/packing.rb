# `unpack` and `pack`, with the directives that turn text into numbers, bits or hexadecimal digits, and back.

class String
  # The bits that one digit of a directive stands for.
  DIGIT_BITS = { "B" => 1, "H" => 4 }

  # Yields the letter of a template of one directive, and its count, which is nil for `*`.
  def __directive
    letter, count = match(/\A([CcUBH])(\*|\d*)\z/)&.captures || __left_out("the packing template #{inspect}")
    yield letter, count == "*" ? nil : [count.to_i, 1].max
  end

  def unpack(template)
    template.__directive do |letter, count|
      if (bits = DIGIT_BITS[letter])
        digits = bytes.map { |byte| byte.to_s(2**bits).rjust(8 / bits, "0") }.join
        next [digits[0, count || digits.size]]
      end
      numbers = letter == "U" ? codepoints : bytes.map { |byte| letter == "c" && byte > 127 ? byte - 256 : byte }
      numbers.first(count || numbers.size)
    end
  end

  def unpack1(template) = unpack(template).first
end

class Array
  # A string here holds characters, so a byte above 127 becomes the character of that code.
  def pack(template)
    template.__directive do |letter, count|
      if (bits = String::DIGIT_BITS[letter])
        digits = first.chars.first(count || first.size)
        next digits.each_slice(8 / bits).map { |byte| byte.join.ljust(8 / bits, "0").to_i(2**bits).chr }.join
      end
      first(count || size).map { |code| (letter == "U" ? code : code % 256).chr }.join
    end
  end
end
