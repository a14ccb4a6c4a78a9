.inputs a
.outputs y
.graph
p a+ y+
a+ a-
a- p
y+ y-
y- p
.marking {p}
.end
