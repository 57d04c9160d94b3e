-- The part of Haskell's prelude that music needs.

infixr 9 .
infixl 9 !!
infixr 8 ^, **
infixl 7 *, /, `div`, `mod`, `quot`, `rem`
infixl 6 +, -
infixr 5 :, ++
infix 4 ==, /=, <, <=, >, >=, `elem`, `notElem`
infixr 3 &&
infixr 2 ||
infixl 1 >>, >>=
infixr 0 $, `seq`

type Int = Float
type Integer = Float
type Double = Float
type String = [Char]

-- Constructors are ordered as they stand here.
() :: ()
(,) :: a -> b -> (a, b)
(,,) :: a -> b -> c -> (a, b, c)
(,,,) :: a -> b -> c -> d -> (a, b, c, d)
(,,,,) :: a -> b -> c -> d -> e -> (a, b, c, d, e)
(,,,,,) :: a -> b -> c -> d -> e -> f -> (a, b, c, d, e, f)
(,,,,,,) :: a -> b -> c -> d -> e -> f -> g -> (a, b, c, d, e, f, g)
[] :: [a]
(:) :: a -> [a] -> [a]
False, True :: Bool
Nothing :: Maybe a
Just :: a -> Maybe a

-- * Haskell: actions

-- | An action that does nothing, and has a result.
-- > return 4 >>= print
return, pure :: a -> IO a
pure x = return x

-- | Hands the result of an action to the next.
-- > return 240 >>= \bpm -> play bpm (MakeTrack "kick" X)
(>>=) :: IO a -> (a -> IO b) -> IO b

-- | One action after another, as two lines of a `do` are.
-- > play 120 (MakeTrack "kick" X) >> play 120 (MakeTrack "snare" X)
(>>) :: IO a -> IO b -> IO b
first >> second = first >>= \_ -> second

-- | Prints a string, without a line end or with one.
-- > putStr "one, " >> putStrLn "two"
putStr, putStrLn :: String -> IO ()
putStrLn text = putStr (text ++ "\n")

-- | Prints any value, and a track as a grid.
-- > print (MakeTrack "kick" (X :| O))
print :: a -> IO ()
print x = putStrLn (show x)

-- | The actions of a list, in turn.
-- > sequence_ [print 1, print 2]
sequence_ :: [IO a] -> IO ()
sequence_ = foldr (>>) (return ())

-- | An action for each item of a list, in turn.
-- > mapM_ (\bpm -> play bpm (MakeTrack "kick" X)) [120, 240]
mapM_ :: (a -> IO b) -> [a] -> IO ()
mapM_ f xs = sequence_ (map f xs)

-- | `mapM_` with the list first.
-- > forM_ [1, 2] print
forM_ :: [a] -> (a -> IO b) -> IO ()
forM_ xs f = mapM_ f xs

-- | An action so many times over.
-- > replicateM_ 2 (play 120 (MakeTrack "kick" X))
replicateM_ :: Int -> IO a -> IO ()
replicateM_ n action = sequence_ (replicate n action)

-- | An action, if a condition holds.
-- > when (1 < 2) (print X)
when :: Bool -> IO () -> IO ()
when condition action = if condition then action else return ()

-- | An action, if a condition does not hold.
-- > unless False (print 1)
unless :: Bool -> IO () -> IO ()
unless condition = when (not condition)

-- * Haskell: numbers

-- | Arithmetic. `Int`, `Integer`, `Float` and `Double` are one type here.
-- > 1 + 2 * 3 - 4 / 2 == 5
(+), (-), (*), (/) :: Float -> Float -> Float

-- | A power.
-- > 2 ^ 3 == 4 ** 1.5
(**), (^) :: Float -> Float -> Float
x ^ y = x ** y

-- | Division that rounds down, and what it leaves.
-- > (7 `div` 2, (-7) `mod` 2) == (3, 1)
div, mod :: Int -> Int -> Int
mod x y = x - y * div x y

-- | Division that rounds towards 0, and what it leaves.
-- > ((-7) `quot` 2, (-7) `rem` 2) == (-3, -1)
quot, rem :: Int -> Int -> Int
quot x y = truncate (x / y)
rem x y = x - y * quot x y

-- | A whole number: below, above, nearest, and towards 0.
-- > map ($ 2.7) [floor, ceiling, round, truncate] == [2, 3, 3, 2]
floor, ceiling, round, truncate :: Float -> Int
ceiling x = negate (floor (negate x))
truncate x = if x < 0 then ceiling x else floor x

-- | The opposite, the size, the square root, one more and one less.
-- > map ($ 4) [negate, abs, sqrt, succ, pred] == [-4, 4, 2, 5, 3]
negate, abs, sqrt, succ, pred :: Float -> Float
negate x = 0 - x
abs x = max x (negate x)
sqrt x = x ** 0.5
succ x = x + 1
pred x = x - 1

-- | The second less the first, since `(- 1)` is a number and no section.
-- > map (subtract 1) [4, 8] == [3, 7]
subtract :: Float -> Float -> Float
subtract y x = x - y

-- | The number as it is, since all numbers are of one type.
-- > fromIntegral 3 / 2 == realToFrac 1.5
fromIntegral, realToFrac :: Int -> Float
fromIntegral x = x
realToFrac x = x

-- | The greatest common divisor and the least common multiple.
-- > (gcd 4 6, lcm 4 6) == (2, 12)
gcd, lcm :: Int -> Int -> Int
gcd x y = if y == 0 then abs x else gcd y (x `mod` y)
lcm x y = if x == 0 then 0 else abs (x * y) `div` gcd x y

-- | Whether a number can be halved, or cannot.
-- > even 4 && odd 3
even, odd :: Int -> Bool
even x = x `mod` 2 == 0
odd x = not (even x)

-- * Haskell: comparing

-- | Whether two values are equal, or differ. Patterns are equal if they have the same steps.
-- > (X :| O) :| X == X :| (O :| X) && X /= O
(==), (/=) :: a -> a -> Bool
x /= y = not (x == y)

-- | The order of numbers, characters, strings, lists and tuples.
-- > 1 < 2 && "a" <= "b" && 3 > 2 && [2] >= [1, 5]
(<), (<=), (>), (>=) :: a -> a -> Bool
x <= y = not (y < x)
x > y = y < x
x >= y = not (x < y)

-- | The greater and the lesser.
-- > (max 1 2, min 1 2) == (2, 1)
max, min :: a -> a -> a
max x y = if x < y then y else x
min x y = if y < x then y else x

-- | Both, and either. The second is looked at only if it matters.
-- > True && (True || error "never")
(&&), (||) :: Bool -> Bool -> Bool
x && y = if x then y else False
x || y = if x then True else y

-- | The opposite.
-- > not False
not :: Bool -> Bool
not x = if x then False else True

-- | True, for the last guard.
-- > otherwise
otherwise :: Bool
otherwise = True

-- * Haskell: functions

-- | Applies a function. It binds loosest of all, which saves brackets.
-- > play 120 $ MakeTrack "kick" $ X :| O
($) :: (a -> b) -> a -> b
f $ x = f x

-- | One function after another, the right one first.
-- > (shiftPat . (2 .*)) (X :| O) == (O :| X :| O :| X)
(.) :: (b -> c) -> (a -> b) -> a -> c
(.) f g x = f (g x)

-- | Gives what it is given.
-- > id X == X
id :: a -> a
id x = x

-- | Gives its first argument, whatever the second is.
-- > const X O == X
const :: a -> b -> a
const x _ = x

-- | A function with its two arguments swapped.
-- > flip (:|) X O == (O :| X)
flip :: (a -> b -> c) -> b -> a -> c
flip f y x = f x y

-- | A function of two arguments as one of a pair.
-- > uncurry (.*) (2, X) == (X :| X)
uncurry :: (a -> b -> c) -> (a, b) -> c
uncurry f (x, y) = f x y

-- | The first of a pair.
-- > fst (1, 2) == 1
fst :: (a, b) -> a
fst (x, _) = x

-- | The second of a pair.
-- > snd (1, 2) == 2
snd :: (a, b) -> b
snd (_, y) = y

-- | What is in a `Just` with a function applied, or else the first argument.
-- > maybe 0 (+ 1) (Just 2) == 3
maybe :: b -> (a -> b) -> Maybe a -> b
maybe other _ Nothing = other
maybe _ f (Just x) = f x

-- | What is in a `Just`, or else the first value.
-- > fromMaybe O (lookup 'x' [('x', X)]) == X
fromMaybe :: a -> Maybe a -> a
fromMaybe other = maybe other id

-- | Any value as text.
-- > show (X :| O) == "X :| O"
show :: a -> String

-- | Ends the evaluation with a message.
-- > fst (1, error "never looked at") == 1
error :: String -> a

-- | Works its first argument out, and gives the second.
-- > seq 1 2 == 2
seq :: a -> b -> b

-- * Haskell: lists

-- | One list after another.
-- > "drum_" ++ "roll" == "drum_roll"
(++) :: [a] -> [a] -> [a]
[] ++ ys = ys
(x : xs) ++ ys = x : (xs ++ ys)

-- | An item, counted from 0.
-- > [X, O] !! 1 == O
(!!) :: [a] -> Int -> a
(x : xs) !! n | n == 0 = x
              | n > 0 = xs !! (n - 1)

-- | The first item and the last.
-- > (head [1, 2, 3], last [1, 2, 3]) == (1, 3)
head, last :: [a] -> a
head (x : _) = x
last [x] = x
last (_ : xs) = last xs

-- | All but the first, all but the last, backwards, and over and over without end.
-- > take 3 (cycle (reverse (tail (init [1, 2, 3, 4])))) == [3, 2, 3]
tail, init, reverse, cycle :: [a] -> [a]
tail (_ : xs) = xs
init [_] = []
init (x : xs) = x : init xs
reverse = foldl (flip (:)) []
cycle xs@(_ : _) = let endless = xs ++ endless in endless

-- | Whether a list is empty.
-- > null []
null :: [a] -> Bool
null [] = True
null _ = False

-- | The number of items.
-- > length "kick" == 4
length :: [a] -> Int
length = foldl (\n _ -> n + 1) 0

-- | A function's result for each item.
-- > map (2 .*) [X, O] == [X :| X, O :| O]
map :: (a -> b) -> [a] -> [b]
map _ [] = []
map f (x : xs) = f x : map f xs

-- | The items that pass a test: all, those before the first that fails, and the others.
-- > map (\f -> f odd [1, 2, 3]) [filter, takeWhile, dropWhile] == [[1, 3], [1], [2, 3]]
filter, takeWhile, dropWhile :: (a -> Bool) -> [a] -> [a]
filter test = foldr (\x rest -> if test x then x : rest else rest) []
takeWhile test = foldr (\x rest -> if test x then x : rest else []) []
dropWhile test (x : xs) | test x = dropWhile test xs
dropWhile _ xs = xs

-- | Joins the items from the right, with a value for the end.
-- > foldr (:|) O [X, X] == (X :| X :| O)
foldr :: (a -> b -> b) -> b -> [a] -> b
foldr _ end [] = end
foldr f end (x : xs) = f x (foldr f end xs)

-- | Joins the items from the left, with a value for the start.
-- > foldl (-) 10 [1, 2] == 7
foldl :: (b -> a -> b) -> b -> [a] -> b
foldl _ total [] = total
foldl f total (x : xs) = foldl f (f total x) xs

-- | Joins one item or more, from the right or from the left.
-- > foldr1 (:|) [X, O] == foldl1 (:|) [X, O]
foldr1, foldl1 :: (a -> a -> a) -> [a] -> a
foldr1 _ [x] = x
foldr1 f (x : xs) = f x (foldr1 f xs)
foldl1 f (x : xs) = foldl f x xs

-- | Lists as one.
-- > concat [[1], [2, 3]] == [1, 2, 3]
concat :: [[a]] -> [a]
concat = foldr (++) []

-- | A list for each item, as one.
-- > concatMap (replicate 2) [1, 2] == [1, 1, 2, 2]
concatMap :: (a -> [b]) -> [a] -> [b]
concatMap f = foldr (\x rest -> f x ++ rest) []

eachOf :: [a] -> (a -> [b]) -> [b]
eachOf xs f = concatMap f xs

-- | The first so many items, and the others.
-- > (take 1 [1, 2, 3], drop 1 [1, 2, 3]) == ([1], [2, 3])
take, drop :: Int -> [a] -> [a]
take n _ | n < 1 = []
take _ [] = []
take n (x : xs) = x : take (n - 1) xs
drop n (_ : xs) | n >= 1 = drop (n - 1) xs
drop _ xs = xs

-- | One value so many times.
-- > replicate 2 X == [X, X]
replicate :: Int -> a -> [a]
replicate n x = take n (repeat x)

-- | One value without end.
-- > take 2 (repeat X) == [X, X]
repeat :: a -> [a]
repeat x = cycle [x]

-- | A value, the function of that, the function of that, and so on without end.
-- > iterate shiftPat (X :| O :| O) !! 2 == (O :| X :| O)
iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

-- | The items of two lists in pairs, as far as both go.
-- > zip [1 ..] "ab" == [(1, 'a'), (2, 'b')]
zip :: [a] -> [b] -> [(a, b)]
zip = zipWith (,)

-- | A function of the items of two lists, as far as both go.
-- > foldr1 (:||) (zipWith MakeTrack ["kick", "snare"] [X, O :| X])
zipWith :: (a -> b -> c) -> [a] -> [b] -> [c]
zipWith f (x : xs) (y : ys) = f x y : zipWith f xs ys
zipWith _ _ _ = []

-- | The sum and the product.
-- > (sum [1 .. 4], product [1 .. 4]) == (10, 24)
sum, product :: [Float] -> Float
sum = foldl (+) 0
product = foldl (*) 1

-- | The greatest and the least.
-- > (maximum [1, 3, 2], minimum [1, 3, 2]) == (3, 1)
maximum, minimum :: [a] -> a
maximum = foldl1 max
minimum = foldl1 min

-- | Whether some item passes a test, and whether every one does.
-- > any odd [1, 2] && all odd [1, 3]
any, all :: (a -> Bool) -> [a] -> Bool
any test = foldr (\x rest -> test x || rest) False
all test = not . any (not . test)

-- | Whether all are true, and whether one is.
-- > and [True] && or [False, True]
and, or :: [Bool] -> Bool
and = all id
or = any id

-- | Whether a value is in a list, or is not.
-- > 2 `elem` [1, 2] && 3 `notElem` [1, 2]
elem, notElem :: a -> [a] -> Bool
elem x = any (== x)
notElem x = all (/= x)

-- | What a key is paired with.
-- > lookup 'x' [('x', X), ('.', O)] == Just X
lookup :: a -> [(a, b)] -> Maybe b
lookup key = foldr (\(k, value) rest -> if k == key then Just value else rest) Nothing

-- | What `take` and `drop` give, as a pair.
-- > splitAt 1 [1, 2, 3] == ([1], [2, 3])
splitAt :: Int -> [a] -> ([a], [a])
splitAt n xs = (take n xs, drop n xs)

-- | A list cut before the first item that fails a test, or that passes it.
-- > span odd [1, 2, 3] == break even [1, 2, 3]
span, break :: (a -> Bool) -> [a] -> ([a], [a])
span test xs = (takeWhile test xs, dropWhile test xs)
break test = span (not . test)

-- | The words of a text.
-- > words " kick  snare" == ["kick", "snare"]
words :: String -> [String]
words text = case break (<= ' ') (dropWhile (<= ' ') text) of
  ([], _) -> []
  (word, rest) -> word : words rest

-- | An item between each two of a list.
-- > intersperse O [X, X] == [X, O, X]
intersperse :: a -> [a] -> [a]
intersperse between = drop 1 . concatMap (\x -> [between, x])

-- | Lists as one, with a list between each two.
-- > intercalate ", " ["kick", "snare"] == "kick, snare"
intercalate :: [a] -> [[a]] -> [a]
intercalate between = concat . intersperse between

-- | Every total that `foldl` goes through.
-- > scanl (+) 0 [3, 3, 2] == [0, 3, 6, 8]
scanl :: (b -> a -> b) -> b -> [a] -> [b]
scanl f total xs = total : case xs of
  [] -> []
  x : rest -> scanl f (f total x) rest

-- | A list from each of its items on, and up to each of its items.
-- > (tails "ab", inits "ab") == (["ab", "b", ""], ["", "a", "ab"])
tails, inits :: [a] -> [[a]]
tails xs = xs : if null xs then [] else tails (tail xs)
inits = scanl (\front x -> front ++ [x]) []

-- | The columns of some rows.
-- > transpose ["abc", "de"] == ["ad", "be", "c"]
transpose :: [[a]] -> [[a]]
transpose rows = case filter (not . null) rows of
  [] -> []
  full -> map head full : transpose (map tail full)

-- | A list in rising order, and a list without its repeats.
-- > (sort [2, 1, 2], nub [2, 1, 2]) == ([1, 2, 2], [2, 1])
sort, nub :: [a] -> [a]
sort [] = []
sort (x : xs) = sort (filter (< x) xs) ++ x : sort (filter (>= x) xs)
nub = foldr (\x rest -> x : filter (/= x) rest) []

-- | A list of pairs as a pair of lists.
-- > unzip [(1, 'a'), (2, 'b')] == ([1, 2], "ab")
unzip :: [(a, b)] -> ([a], [b])
unzip pairs = (map fst pairs, map snd pairs)

-- | A function of the items of three lists, as far as all go.
-- > zipWith3 (\a b c -> a + b * c) [1] [2] [3] == [7]
zipWith3 :: (a -> b -> c -> d) -> [a] -> [b] -> [c] -> [d]
zipWith3 f xs ys = zipWith id (zipWith f xs ys)

enumFrom :: Float -> [Float]
enumFrom from = enumFromThen from (from + 1)

enumFromThen, enumFromTo :: Float -> Float -> [Float]
enumFromThen from next = from `seq` from : enumFromThen next (next + (next - from))
enumFromTo from to = enumFromThenTo from (from + 1) to

enumFromThenTo :: Float -> Float -> Float -> [Float]
enumFromThenTo from next to = takeWhile isWithin (enumFromThen from next)
  where isWithin x = if next < from then x >= to - 1e-9 else x <= to + 1e-9
