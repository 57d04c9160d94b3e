$list = (0..99).to_a * 100_000
$twin = $list.dup
$keys = Array.new(1_500_000) { |i| i * 7919 % 1_500_007 }
$hash = {}
$keys.each { |key| $hash[key] = key }
$arguments = $list.first(129_990)
$text = "é b" * 2_500_000
$name = "n" * 10_000
$tree, $other_tree = [1], [1]
27.times { $tree, $other_tree = [$tree, $tree], [$other_tree, $other_tree] }
$big, $half = 3**165_000, 7**46_000
$ratio = Rational(3, 7)**90_000
$object = Object.new
1000.times { |i| $object.instance_variable_set("@a#{i}", i) }
$class = Class.new
290.times { $class.include(Module.new) }
4999.times { |i| $class.const_set("A#{i}", i); $class.define_method("a#{i}") {} }
