"""Small files of every format, in the spellings that tools and people give them."""

_QPLIB = """! a comment
test
{kind}
{sense}
3 # variables
{constraints}3 # quadratic terms
1 1 4.0
2 1 8
3 2 -1.2D+01
0.0 # default linear coefficient
1
2 -3.0
5.0 # constant
1.79769313486232E+308
{bounds}"""
_LP = "obj: 2 a - 3 b + [ 8 a * b - 12 b * c ] / 2 + 5\n"
_TERMS = "3 4\n1 1 2\n2 2 -3\n1 2 {}\n2 3 {}\n"


def qplib(kind="QBN", sense="minimize", constraints="", bounds=""):
    return _QPLIB.format(kind=kind, sense=sense, constraints=constraints, bounds=bounds)


# 2a - 3b + 4ab - 6bc + 5, which is maximised where the name says so
OBJECTIVE = {
    "opb": "* #variable= 3 #constraint= 0\nmin: +2 x1 -3 x2 +4 x1 x2\n -6 x2 x3 +5 ;\n",
    "opb, negated": "* x\nmin: 2 x1 +3 ~x2 +4 x2 x1 x1 -6 x2 x3 +2 x3 +2 ~x3 +7 x1 ~x1;",
    "opb, max": "max: 2 x1 - 3 x2 + 4 x1 x2 - 6 x2 x3 + 5;",
    "opb of SCIP": "* Obj. scale : 0.5\n* Obj. offset : 10\nmin: 4 x1 -6 x2 +8 x1 x2 -12 x2 x3;",
    "terms": '{"type": "pubo", "terms": [{"c": 2, "ids": [0]}, {"c": -3, "ids": [1]}, '
    '{"c": 4, "ids": [0, 1]}, {"w": -6, "ids": [1, 2]}, {"c": 5, "ids": []}]}',
    "qubovert": "# vartype=BINARY\n{(0,): 2, (): 5, (1,): -3, (0, 1): 4, (1, 2): -6}",
    "qplib": qplib(),
    "qplib, max": qplib("QBB", "maximize"),
    "qplib of integers": qplib("QIB", bounds="0.0\n0\n1.0\n0\n"),
    "lp": f"Minimize\n {_LP}Subject To\nBinaries\n a b c\nEnd\n",
    "lp, max": f"\\ a comment\nMAXIMIZE {_LP}bounds\n0 <= c <= 1\nbin a b\ngen\nc\nend",
    "lp of Gurobi": "\\ Model\nMinimize\n - 3 x[1] + 5 Constant + [ 4 x[0] ^2 + 8 x[0] * x[1]\n"
    " - 12 x[1] * x[2] ] / 2\nSubject To\nBounds\n Constant = 1\nBinaries\n x[0] x[1] x[2]\nEnd\n",
    "lp without spaces": "min\nobj:2a-3b-[-8a*b+12b*c]/2+5\nbinary\na b c\nend\n",
    "qs": "# ObjectiveOffset 5\n# Vars Non-zeros\n" + _TERMS.format(2, -3),
    "a scale": "c scale : 2\nc offset : 2.5\np qubo 0 3 2 2\n0 0 1\n1 1 -1.5\n0 1 2\n1 2 -3\n",
    "settings on a line": "# vartype=BINARY, offset=5\n" + _TERMS.format(4, -6),
    "settings below, max": _TERMS.format(4, -6) + "% Energy offset 5\n# vartype=BINARY\n# maximize",
    "a constant in words": "# Constant term of objective = 5.00\n# vartype=BINARY\n"
    + _TERMS.format(4, -6),
    "short lines of fields": "# vartype=BINARY, offset=5\n1\t2\t4\n1\t2\n2\t3\t-6\n2\t-3\n",
    "settings as titles": "convention=qubo\nconstant 5\n" + _TERMS.format(4, -6),
}

_EDGES = [(1, 2, 5), (2, 3, 7), (3, 4, 9), (4, 1, 2)]
_PAIRS = [(1, 2, 1), (2, 3, 1), (3, 1, 1), (3, 4, 1)]


def _rows(top, row, edges=_EDGES):
    return top + "".join(row.format(k=k, u=u, v=v, w=w) + "\n" for k, (u, v, w) in enumerate(edges))


WEIGHTED = {
    "J first": _rows("J,i,j\n", "{w},{u},{v}"),
    "J between": _rows("i J j\n", "{u} {w} {v}"),
    "an index": _rows(",source,target,weight\n", "{k},{u},{v},{w}"),
    "an index and tabs": _rows("\tweight\tu\tv\n", "{k}\t{w}\t{u}\t{v}"),
    "two indices": _rows(",Unnamed: 0,spin1,spin2,K\n", "{k},{k},{u},{v},{w}"),
    "an index and no names": _rows(",0,1,2\n", "{k},{u},{v},{w}"),
    "no names": _rows("0,1,2\n", "{u},{v},{w}.0"),
    "an unknown weight first": _rows("energy,node_a,node_b\n", "{w},{u},{v}"),
    "an index last": _rows("weight,target,source,\n", "{w},{u},{v},{k}"),
    "capitals": _rows("j,I,J\n", "{w},{u},{v}"),
    "an empty cell among tabs": _rows("u\tv\tlabel\tweight\n", "{u}\t{v}\t\t{w}"),
    "a Series": _rows(",,0\n", "{u},{v},{w}"),
    "a printed DataFrame": _rows("   i  j  w\n", "{k}  {u}  {v}  {w}"),
    "printed, unknown names": _rows("   von  nach  Gewicht\n", "{k}  {u}  {v}  {w}"),
    "a title with the word weight": _rows("Edge list with weight\nn = 4\n", "{u} {v} {w}"),
    "R": _rows('"from" "to" "weight"\n', '"{k}" {u} {v} {w}'),
    "Gephi": _rows("Source,Target,Type,Id,Label,Weight\n", "{u},{v},Undirected,{k},,{w}"),
    "savetxt's header": _rows("# weight i j\n", "{w} {u} {v}"),
    "names above a size": _rows("n m\n4 4\n", "{u} {v} {w}"),
    "a size in words": _rows("nodes 4 edges 4\n", "{u} {v} {w}"),
    "long": _rows(",w,u,v\n", "{k},{w},{u},{v}") + "\n" * 1000,
    "networkx": _rows("", "{u} {v} {{'weight': {w}, 'name': 'a # b'}}"),
    "networkx with J": _rows("", "{u},{v},{{'J': np.int64({w})}}"),
    "DIMACS": _rows("c a graph\np edge 4 4\n", "e {u} {v} {w}"),
    "OR-Library": _rows("1\n4 4\n", " {u} {v} {w}"),
    "Matrix Market": _rows(
        "%%MatrixMarket matrix coordinate real symmetric\n4 4 4\n", "{u} {v} {w}"
    ),
    "tuples": str(_EDGES),
    "a dict": str({(u, v): w for u, v, w in _EDGES}),
}
UNWEIGHTED = {
    "plain": _rows("", "{u} {v}", _PAIRS),
    "a header": _rows("4 4\n", "{u} {v}", _PAIRS),
    "a header and names": _rows("4 4\nsource target\n", "{u} {v}", _PAIRS),
    "a title": _rows("My graph\n", "{u} {v}", _PAIRS),
    "SNAP": _rows("# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n", "{u}\t{v}", _PAIRS),
    "an index": _rows(",source,target\n", "{k},{u},{v}", _PAIRS),
    "an index last": _rows("target,source,\n", "{u},{v},{k}", _PAIRS),
    "an id": _rows("id,u,v\n", "{k},{u},{v}", _PAIRS),
    "a printed DataFrame": _rows("   source  target\n", "{k}       {u}       {v}", _PAIRS),
    "a colour": _rows("source,target,colour\n", "{u},{v},red", _PAIRS),
    "networkx": _rows("", "{u} {v} {{}}", _PAIRS),
    "DIMACS": _rows("p edge 4 4\n", "e {u} {v}", _PAIRS),
    "DIMACS, mirrored": _rows("p col 4 8\n", "e {u} {v}\ne {v} {u}", _PAIRS),
    "Rome": _rows("1 0\n2 0\n3 0\n4 0\n#\n", "{k} 0 {u} {v}", _PAIRS),
    "PACE": _rows("p tw 4 4\n", "{u} {v}", _PAIRS),
    "a pattern": _rows(
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n", "{u} {v}", _PAIRS
    ),
}


def _matrix(top, mark, fronts=None):
    rows = ["-3 2 0 1", "0 -2 -1 0", "0 0 1 2.5", "0 0 0 -4"]
    rows = [f"{front} {row}" for front, row in zip(fronts, rows, strict=True)] if fronts else rows
    return top + "".join(row.replace(" ", mark) + "\n" for row in rows)


MATRICES = {
    "pandas": _matrix(",0,1,2,3\n", ",", "0123"),
    "no index": _matrix("0,1,2,3\n", ","),
    "names": _matrix("a,b,c,d\n", ","),
    "names and an index": _matrix(",a,b,c,d\n", ",", "0123"),
    "a named index": _matrix("name,0,1,2,3\n", ",", "0123"),
    "tabs": _matrix("\ta\tb\tc\td\n", "\t", "abcd"),
    "tabs and numbers": _matrix("\t0\t1\t2\t3\n", "\t", "0123"),
    "printed": _matrix("   0  1  2  3\n", "  ", "0123"),
    "a size": _matrix("4\n", " "),
    "a title and a size": _matrix("My QUBO\n4 4\n", " "),
}

GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="b" for="node" attr.name="bias" attr.type="double"><default>-2</default></key>
<key id="w" for="all" attr.name="weight" attr.type="double"><default>-3</default></key>
<graph edgedefault="undirected"><node id="a"/><node id="b"><data key="b">4</data></node>
<edge id="e" source="a" target="b"/><edge id="e" source="a" target="b"/></graph>
<graph edgedefault="undirected"><node id="c"/></graph></graphml>"""

REFUSED = [
    ("min: 1 x1;\n+1 x1 +1 x2 >= 1;", "constraint 'number 1'"),
    ("min: 1 x1 x2 x3;", "degree 3"),
    ("* #variable= 2 #constraint= 0\nmin: 1 x1 -2", "cut off"),
    ("max: 3 x1 + 2 x2;\nbin x1, x2;", "lp_solve"),
    (qplib("QBL", constraints="2\n"), "constraints' linear terms"),
    (qplib("QCB", bounds="0\n0\n1\n0\n"), "continuous"),
    (qplib()[:70], "QPLIB|cut off|expected"),
    (f"Minimize\n{_LP}Binaries\na b\nEnd", "'c' is continuous"),
    (f"Minimize\n{_LP}Generals\na b c\nEnd", "'a' is an integer from 0 to inf"),
    (f"Minimize\n{_LP}Binaries\na b c\n", "cut off"),
    (f"Minimize\n{_LP}Binaries\na b c\nSOS\ns1: S1:: a:1 b:2\nEnd", "constraint 's1"),
    ("Minimize\nobj: [ a * b ]\nBinaries\na b\nEnd", "expected '/'"),
    ("NAME x\nROWS\n N obj\nCOLUMNS\n", "ENDATA is missing"),
    ("\\* Problem: t *\\\n\n\\* WARNING: PROBLEM HAS NO ROWS/COLUMNS *\\\n\nEnd\n", "GLPK"),
    ("1 0\n2 0\n#\n1 0 1 2\n2 0 2 3\n", "line 5: expected a new 'node 0', or"),
    ("1 2 5\n2 3 1\n3 1 2\n3 -4\n", "line 4: expected 'i j w'"),
    ("1 2 5\n2 3\n3 1\n", "line 2: expected 'i j w'"),
    ("3 3\n1 2 5\n2 -3\n1 1\n", "line 3: expected 'i j w'"),
    ("A title\np cnf 2 1\n1 -2 0\n", "above its header"),
    ("p cnf 2 2\n1 -2 0\n", "promises 2 clauses"),
    ("p cnf 2 1\n1 -2\n", "cut off"),
    ("p cnf 2 1\n1 -3 0\n", "line 2: there is no variable 3"),
    ("p wcnf 2 1 9\n4 1\n2 0\n", "line 2: the clause does not end in 0"),
    ("p wcnf 2 1\n0.5 1 0\n", "line 2: expected a whole number"),
    ("h 1 2 0\n-1 1 0\n", "line 2: expected a whole number from 0"),
    ("h 1 2 0\n1 1 0\n", "has the constraint"),
    ('{"terms": [{"c": 1, "ids": [0, 0]}]}', "repeated"),
    ('{"terms": [{"c": 1, "w": 2, "ids": [0]}]}', "term 1"),
    ('{"cost_function": {"terms": [], "terms_slc": []}}', "terms_slc"),
    ('{"type": "ising", "terms": [{"c": 1, "ids": [0]}]}', "is ising, not qubo"),
    ("{(0, 1, 0): 1}", "repeats a variable"),
    ("{0: 1}", "not a tuple"),
    ("min: 1 " + " ".join(f"~x{i}" for i in range(1, 12)) + ";", "10 negated"),
    (b"DIMODCQM\x01\x03", "version 2.0"),
    ("*Vertices 2\n*Edges\n1 2 1\n", "Pajek"),
    ("graph G {\n1 -- 2\n}", "DOT"),
    (b"DIMODCQM\x02\x00", "cut off"),
    ("p edge 3 2\ne 1 2\n", "cut off"),
    ("p edge 2 1\nn 1 5\ne 1 2\n", "line 2: a node's weight"),
    ("e 1 2\ne 2 3\n", "DIMACS"),
    ("%%MatrixMarket matrix coordinate complex general\n1 1 0\n", "complex"),
    ("%%MatrixMarket matrix coordinate real general\n2 3 0\n", "not square"),
    ("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "twice"),
    ("3 3 2\n1 2 1\n2 3 1\n", "line 1: this line may be an edge, or a header"),
    ("2\n2 1\n1 2 1\n2 1\n1 2 3\n", "2 instances; choose"),
    ("2\n2 1\n1 2 1\n", "promises 2 instances"),
    (GRAPHML, "2 instances; choose"),
    ("graph [ node [ id 0 ] edge [ source 0 target 0 weight 1 weight 2 ] ]", "two values"),
    ("graph [ node [ id 0 ] edge [ source 0 target 0 weight 1,5 ] ]", "'1,5' is not a finite"),
    ("5 9\n1 2\n2 3\n4 5\n", "promises 9 lines"),
    ("4 3\n1 2\n1 3\n1 4\n", "may be an edge, or the numbers"),
    ("person,friend\nAl,Bo\nBo,Cy\n", "may be an edge or the columns' names"),
    ("a 1\nb 2\na 3\n", "may be weights"),
    ("node,bias\n1,2\n2,1\n3,5\n", "too much like data"),
    ("i\tj\tJ\n1\t2\t\n2\t3\t\n", "expected 'i j w'"),
    ("J,i,j\n#DIV/0!,1,2\n7,2,3\n", "line 2: #DIV/0! is a spreadsheet's error"),
    (",source\n0,10\n1,11\n2,12\n", "too much like data"),
    ("i,j,k,J\n1,2,3,4\n", "third variable"),
    ("a b 1\nb c 1\noffset = 3\n", "line 3: .*more like a setting"),
    ("1 2 3 # offset=4\n", "line 1: .*follows data"),
    ("# Vars Non-zeros Offset\n3 1 9\n1 2 1\n", "'n m offset'"),
    ("i,j,J,h\n1,2,3,4\n", "'h' may change the model"),
    ("source,target,cost,length\n1,2,3,4\n", "leave open"),
    ("0,1,2\n0,1,5\n1,2,7\n", "pandas's names"),
    ("J 1 2 0.5\n1 3 1\n", "line 1: .*too much like data"),
    ("1 2\n0 3\n", "an edge list or a matrix"),
    ("3\n0 1 1\n1 0 1\n1 1 0\n", "an edge list or a matrix"),
    (_matrix("5\n", " "), "promises 5 rows"),
    ("# offset = 1.5 (penalty)\n1 2 3\n", "line 1: .*may state an offset"),
    ("# offset=1\n# offset=2\n1 2 3\n", "line 2: the offset was another"),
    ("# scale=1e308\n1 2 30\n", "more than a float can hold"),
    ("c vartype=SPIN\np qubo 0 1 1 0\n0 0 1\n", "is qubo, not ising"),
    ("{(0, 1): 1, (0, 1): 2}", "repeated"),
    ("{(0, 1, 2): 1}", "degree 3"),
    ("{(0, 1): exit()}", "not a plain value"),
    ("1 2 {'cost': 1, 'length': 2}\n", "may be any of"),
]

# These can hold any QUBO of numbered variables.
WRITTEN = ("edgelist", "qbsolv", "matrix", "npy", "json", "bqpjson", "binary", "graphml", "gml")
