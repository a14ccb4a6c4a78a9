.inputs a
.outputs y
.graph
a+ y+
y+ a+
.marking {<y+,a+>}
.end
