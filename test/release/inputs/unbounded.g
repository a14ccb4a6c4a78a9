.inputs a
.outputs y
.graph
a+ a-
a- a+ p
p y+
y+ y-
y- y+
.marking {<a-,a+> <y-,y+>}
.end
