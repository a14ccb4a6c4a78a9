watch y
set a 1
set b 1
cycle
assert y 0
set a 0
cycle
get y
random 5 50
random_seed 7
set a 1
cycle
assert y 1
