# Each holds p = [[0.9, 0.8, 0.4], [0.5, 0.3, 0.7]], values 10, 40, 25 and stocks 2, 1.
complete:
  keywords before bare rows: |
    weapons 2
    targets 3
    values 10 40 25
    missiles 2 1
    0.9 0.8 0.4
    0.5 0.3 0.7
  sizes under a title: |
    Instance 1
    2 3
    2 1
    10 40 25
    0.9 0.8 0.4
    0.5 0.3 0.7
  margins with blank labels: |
    ,T1,T2,T3,
    W1,0.9,0.8,0.4,2
    W2,0.5,0.3,0.7,1
    ,10,40,25,
  a printed dict: |
    {'p': array([[0.9, 0.8, 0.4],
           [0.5, 0.3, 0.7]]), 'V': array([10, 40, 25]), 'weapons_per_type': [2, 1]}
  labels merged down two rows: |
    Weapon,Targets,,,Missiles
    ,A,B,C,
    X,0.9,0.8,0.4,2
    Y,0.5,0.3,0.7,1
    Value,10,40,25,
  units under the header: |
    weapon,A,B,C,missiles
    ,-,-,-,-
    X,0.9,0.8,0.4,2
    Y,0.5,0.3,0.7,1
    value,10,40,25,
  transposed: |
    target,W1,W2,priority
    T1,.9,.5,10
    T2,.8,.3,40
    T3,.4,.7,25
    available,2,1
  symbols: |
    ,T1,T2,T3,W
    W1,0.9,0.8,0.4,2
    W2,0.5,0.3,0.7,1
    V,10,40,25
  numbered: |
    i\j,1,2,3,W_i
    1,0.9,0.8,0.4,2
    2,0.5,0.3,0.7,1
    V_j,10,40,25,
  margins first: |
    weapon,qty,T1,T2,T3
    worth,,10,40,25
    W1,2,0.9,0.8,0.4
    W2,1,0.5,0.3,0.7
  unlabelled margins: |
    0.9,0.8,0.4,2
    0.5,0.3,0.7,1
    10,40,25
  values on top: |
    10,40,25
    0.9,0.8,0.4,2
    0.5,0.3,0.7,1
  pandas index and names: |
    ,weapon,T1,T2,T3,n
    0,W1,.9,.8,.4,2.0
    1,W2,.5,.3,.7,1.0
    2,value,10,40,25,
  types: |
    id,type,A,B,C,rounds
    X,SAM,.9,.8,.4,2
    Y,SAM,.5,.3,.7,1
    value,,10,40,25,
  row of types: |
    ,A,B,C,ammo
    type,jet,jet,ship
    X,.9,.8,.4,2
    Y,.5,.3,.7,1
    value,10,40,25
  totals: |-
    ,A,B,C,Row total,stock
    X,.9,.8,.4,2.1,2
    Y,.5,.3,.7,1.5,1
    Avg,.7,.55,.55
    max,.9,.8,.7
    value,10,40,25,75,3
  percent in the corner: |
    Pk (%),A,B,C,missiles
    X,90,80,40,2
    Y,50,30,70,1
    value,10,40,25
  percent in the title: |
    Kill probability in percent
    ,A,B,C,ammo
    X,90,80,40,2
    Y,50,30,70,1
    weight,10,40,25
  heading over the columns: |
    Weapon,Target,,,
    ,1,2,3,stock
    1,.9,.8,.4,2
    2,.5,.3,.7,1
    value,10,40,25,
  heading beside the rows: |
    ,,Targets,,,
    ,,A,B,C,stock
    Weapons,X,.9,.8,.4,2
    ,Y,.5,.3,.7,1
    ,value,10,40,25
  survival: |
    Survival probabilities
    ,A,B,C,stock
    X,.1,.2,.6,2
    Y,.5,.7,.3,1
    value,10,40,25
  details above: |
    Date,2024-05-03
    Run,7

    shooter,T1,T2,T3,stock
    W1,0.9,0.8,0.4,2
    W2,0.5,0.3,0.7,1
    value,10,40,25,
  captions: |
    Target values
    10 40 25

    Missiles
    2 1

    Kill probabilities
    0.9 0.8 0.4
    0.5 0.3 0.7
  comments: |
    # values
    10 40 25
    # weapons available
    2 1
    # probabilities
    0.9 0.8 0.4
    0.5 0.3 0.7
  colons: |
    values: 10 40 25
    missiles: 2 1
    probabilities:
    0.9 0.8 0.4
    0.5 0.3 0.7
  tables under: |
    shooter,T1,T2,T3
    W1,0.9,0.8,0.4
    W2,0.5,0.3,0.7

    target,value
    T3,25
    T1,10
    T2,40

    weapon,count
    W1,2
    W2,1
  table beside: |
    ,A,B,C,stock,,target,value
    X,.9,.8,.4,2,,A,10
    Y,.5,.3,.7,1,,B,40
    ,,,,,,C,25
  long: |
    weapon,target,pk,value,count
    W2,T3,0.7,25,1
    W1,T3,0.4,25,2
    W2,T1,0.5,10,1
    W1,T1,0.9,10,2
    W2,T2,0.3,40,1
    W1,T2,0.8,40,2
  spaced names: |2
               Heavy bomber  Scout  Jammer  missiles
    North site          0.9    0.8     0.4         2
    South site          0.5    0.3     0.7         1
    target value         10     40      25
  decimal commas and spaces: |
    T1 T2 T3 stock
    W1 0,9 0,8 0,4 2
    W2 0,5 0,3 0,7 1
    value 10 40 25
  markdown: |
    ## Raid

    | | A | B | C | Missiles |
    |:--|--:|--:|--:|:-:|
    | **X** | 0.9 | 0.8 | 0.4 | 2 |
    | **Y** | 0.5 | 0.3 | 0.7 | 1 |
    | *Value* | 10 | 40 | 25 | |
  latex: |-
    \begin{table}[ht]\centering
    \caption{Kill probabilities}\label{tab:p}
    \begin{tabular}{l|ccc|r} \toprule % one row a weapon
     & \multicolumn{3}{c}{Targets} & \\ \cmidrule(lr){2-4}
    \diagbox{Weapon}{Target} & $T_1$ & $T_{2}$ & $T_3$ & $W_i$ \\ \midrule
    $W_1$ & \textbf{0.9} & 80\% & 0.4 & 2 \\
    $W_2$ & 0.5 & 0.3
      & $0.7$ & 1 \\ \hline
    $V_j$ & 10 & 40 & 25 & -- \\ \bottomrule
    \end{tabular}
    \end{table}
  matlab script: |
    clear; clc
    m = 2; n = 3;
    V = [10 40 25]'; % values
    W = [2; 1];
    p = [0.9, 0.8 ...
     0.4
     0.5 0.3 0.7];
  matlab transposed: |
    V = [10 40 25];
    W = [2 1];
    P = [0.9 0.5; 0.8 0.3; 0.4 0.7]';
  matlab session: |
    >> p

    p =

      Columns 1 through 2

        0.9000    0.8000
        0.5000    0.3000

      Column 3

        0.4000
        0.7000

    >> V

    V =

       1.0e+02 *

        0.1000    0.4000    0.2500

    W =

         2     1
  octave: |
    # Created by Octave
    # name: V
    # type: matrix
    # rows: 1
    # columns: 3
     10 40 25


    # name: W
    # type: matrix
     2 1


    # name: p
    # type: matrix
    0.9 0.8 0.4
    0.5 0.3 0.7
  python script: |
    import numpy as np

    values = np.array([10, 40, 25])
    stock = [2, 1]
    p = np.array([
        [0.9, 0.8, 0.4],  # first
        [0.5, 0.3, 0.7],
    ], dtype=float)
  r script: |
    v <- c(10, 40, 25)
    ammo <- c(2, 1)
    p <- matrix(c(0.9, 0.5, 0.8, 0.3, 0.4, 0.7), nrow = 2)
  three prints: |
    [[0.9 0.8 0.4]
     [0.5 0.3 0.7]]
    [10 40 25]
    [2 1]
  sizes, values first: |
    2 3
    10 40 25
    2 1
    0.9 0.8 0.4
    0.5 0.3 0.7
  sizes, targets first: |
    3 2
    10 40 25
    2 1
    0.9 0.8 0.4
    0.5 0.3 0.7
  sizes, lists last: |
    2 3
    0.9 0.8 0.4
    0.5 0.3 0.7
    10 40 25
    2 1
  sizes with comments: |
    # a raid
    2 # weapons
    3 # targets

    2 1
    10 40 25

    0.9 0.8 0.4
    0.5 0.3 0.7
  sizes, a number a line: |-
    2
    3
    2
    1
    10
    40
    25
    0.9
    0.8
    0.4
    0.5
    0.3
    0.7
  sizes with commas: |
    2,3
    2,1
    10,40,25
    0.9,0.8,0.4
    0.5,0.3,0.7
  json with sizes: '{"n_weapons": 2, "n_targets": 3, "weights": [10, 40, 25], "ammo": [2, 1], "Pk": [[0.9, 0.8, 0.4], [0.5, 0.3, 0.7]]}'
  json transposed: '{"V": [10, 40, 25], "W": [2, 1], "p": [[0.9, 0.5], [0.8, 0.3], [0.4, 0.7]]}'
  json by name: '{"p": {"X": {"A": 0.9, "B": 0.8, "C": 0.4}, "Y": {"C": 0.7, "A": 0.5, "B": 0.3}}, "value": {"C": 25, "A": 10, "B": 40}, "missiles": {"Y": 1, "X": 2}}'
  json records: '{"targets": [{"id": "A", "value": 10}, {"id": "B", "value": 40}, {"id": "C", "value": 25}], "weapons": [{"id": "X", "count": 2}, {"id": "Y", "count": 1}], "killProbabilities": [[0.9, 0.8,
    0.4], [0.5, 0.3, 0.7]]}'
  json rows in records: '{"values": [10, 40, 25], "weapons": [{"name": "X", "count": 2, "p": [0.9, 0.8, 0.4]}, {"name": "Y", "count": 1, "p": [0.5, 0.3, 0.7]}]}'
  yaml: |
    fighters: [X, Y]
    v: [10, 40, 25]
    n: [2, 1]
    pk:
    - [0.9, 0.8, 0.4]
    - [0.5, 0.3, 0.7]

# Each holds p = [[0.9, 0.8], [0.5, 0.3]], and is given the values 10, 40.
squares:
  j before i: |
    j,i,p
    1,1,0.9
    1,2,0.5
    2,1,0.8
    2,2,0.3
  a numbered title is no complement: |
    Table 1 - Pk
    0.9,0.8
    0.5,0.3
  numbers that tell names apart: |
    shooter,T1,T2
    Eagle (1),0.9,0.8
    Hawk (2),0.5,0.3
  pandas respelt: |
    ,0.0,1.0
    0,0.9,0.8
    1,0.5,0.3
  r sizes by position: p <- matrix(c(.9, .8, .5, .3), 2, 2, byrow=T)
  r transposed: p <- t(matrix(c(.9, .8, .5, .3), 2))
  by a title in brackets: |
    Targets (rows) against weapons (columns)
    0.9,0.5
    0.8,0.3
  weights among the shooters: |
    ,T1,T2
    W1,0.9,0.8
    weight,0.2,0.8
    W2,0.5,0.3
  groups above the header: |
    Details,Values,
    target,W1,W2
    T1,0.9,0.5
    T2,0.8,0.3
  matlab rows under a title: |
    Raid of 3 May
    0.9 0.8;
    0.5 0.3;
  each row in one cell: |
    "0.9,0.8"
    "0.5,0.3"
  targets down: |
    target,W1,W2
    T1,0.9,0.5
    T2,0.8,0.3
  by the corner alone: |
    Targets,Alpha,Bravo
    Bomber,0.9,0.5
    Scout,0.8,0.3
  by a split corner: |
    Target \ Weapon,1,2
    1,0.9,0.5
    2,0.8,0.3
  by the names alone: |
    ,Interceptor A,Interceptor B
    Threat 1,0.9,0.5
    Threat 2,0.8,0.3
  by the header alone: |
    W1,W2
    0.9,0.5
    0.8,0.3
  by the title: |
    # rows: targets, columns: weapons
    0.9,0.5
    0.8,0.3
  by a comment: |
    # W1 W2
    0.9 0.5
    0.8 0.3
  by a heading: |
    ,Weapons,
    ,1,2
    1,0.9,0.5
    2,0.8,0.3
  by the row of stocks: |
    ,A,B
    X,0.9,0.5
    Y,0.8,0.3
    ammo,1,1
  a corner that labels the header: |
    target,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
  pandas: |
    0,1
    0.9,0.8
    0.5,0.3
  pandas read twice: |
    ,Unnamed: 0,0,1
    0,0,0.9,0.8
    1,1,0.5,0.3
  pandas without header: |
    0,0.9,0.8
    1,0.5,0.3
  pandas print: |2
         0    1
    0  0.9  0.8
    1  0.5  0.3

    [2 rows x 2 columns]
  pandas print with titles: |
    weapon    A    B
    target
    X       0.9  0.5
    Y       0.8  0.3
  pandas melt: |
    weapon,variable,value
    X,A,0.9
    Y,A,0.5
    X,B,0.8
    Y,B,0.3
  pandas json: '{"T1":{"W1":0.9,"W2":0.5},"T2":{"W1":0.8,"W2":0.3}}'
  counted from one: |
    1,2
    0.9,0.8
    0.5,0.3
  row numbers: |
    No.,A,B
    1,0.9,0.8
    2,0.5,0.3
  triples: |
    1 1 0.9
    1 2 0.8
    2 1 0.5
    2 2 0.3
  triples from zero: |
    0,0,0.9
    0,1,0.8
    1,0,0.5
    1,1,0.3
  target first: |
    target,weapon,p
    A,X,0.9
    A,Y,0.5
    B,X,0.8
    B,Y,0.3
  numpy repr: |
    Out[3]:
    array([[0.9, 0.8],
           [0.5, 0.3]], dtype=float32)
  numpy scalars: '[[np.float64(0.9), np.float64(0.8)], [np.float64(0.5), np.float64(0.3)]]'
  rows printed singly: |
    [0.9, 0.8]
    [0.5, 0.3]
  torch: |-
    tensor([[0.9000, 0.8000],
            [0.5000, 0.3000]])
  mathematica: '{{0.9, 0.8}, {0.5, 0.3}}'
  mat2str: '[0.9 0.8;0.5 0.3]'
  matlab rows with commas: |
    0.9, 0.8;
    0.5, 0.3;
  matlab on one line: 0.9 0.8; 0.5 0.3
  matlab table: |
    ans =

      2×2 table

              T1     T2
              ___    ___

        W1    0.9    0.8
        W2    0.5    0.3
  julia: |
    2×2 Matrix{Float64}:
     0.9  0.8
     0.5  0.3
  r print: |
    > p
         [,1] [,2]
    [1,]  0.9  0.8
    [2,]  0.5  0.3
  r wrapped: |2
         [,1]
    [1,]  0.9
    [2,]  0.5
         [,2]
    [1,]  0.8
    [2,]  0.3
  r write.table: |
    "V1" "V2"
    "1" 0.9 0.8
    "2" 0.5 0.3
  r spaced names: |2
             Weapon 1 Weapon 2
    Target 1      0.9      0.5
    Target 2      0.8      0.3
  tibble: |
    # A tibble: 2 × 3
      target    W1    W2
      <chr>  <dbl> <dbl>
    1 A        0.9   0.5
    2 B        0.8   0.3
  bmatrix: P = \begin{bmatrix} 0.9 & 0.8 \\ 0.5 & 0.3 \end{bmatrix}
  sizes alone: |
    2 2
    0.9 0.8
    0.5 0.3
  values replaced: |
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    weight,0.2,0.8
  values under a strange label: |
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    Bedeutung,10,40
  unlabelled totals: |
    0.9,0.8
    0.5,0.3
    1.4,1.1

# Each is refused for its cause, and gives that same square with its options.
settled:
- text: |
    j\i,1,2
    1,0.9,0.5
    2,0.8,0.3
  cause: --rows
  options:
    rows: targets
- text: |
    Pji = [0.9 0.5; 0.8 0.3]
  cause: --rows
  options:
    rows: targets
- text: |
    ,UAV1,UAV2
    Task1,0.9,0.5
    Task2,0.8,0.3
  cause: --rows
  options:
    rows: targets
- text: |
    1-Pk,T1,T2
    W1,0.1,0.2
    W2,0.5,0.7
  cause: --survival
  options:
    survival: true
- text: |
    P(miss),T1,T2
    W1,0.1,0.2
    W2,0.5,0.7
  cause: --survival
  options:
    survival: true
- text: |
    ,T1,T2
    W1 (x2),0.9,0.8
    W2 (x3),0.5,0.3
  cause: may hold a number of missiles
  options:
    stock: [2, 3]
- text: |
    ,T1,T2
    Alpha,0.9,0.8
    Bravo,0.5,0.3
    Combined,0.95,0.86
  cause: the others combined
  options:
    skip: Combined
- text: |
    Total missiles = 6
    p = [0.9 0.8; 0.5 0.3]
  cause: --stock 6 if each has that many
  options:
    stock: 3
- text: |
    ,A,B
    Gun,0.9,0.8
    Laser,0.5,0.3
    Desired Pk,0.6,0.7
  cause: may be no kill probabilities
  options:
    skip: Desired Pk
- text: |
    ,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    menace,0.6,0.7
  cause: may be no kill probabilities
  options:
    skip: menace
- text: |
    ,B1,B2
    R1,0.9,0.5
    R2,0.8,0.3
  cause: --rows
  options:
    rows: targets
- text: |
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    range,120,80
  cause: '''range'' does not settle it'
  options:
    skip: range
- text: |
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    Gewichte,0.2,0.8
  cause: add up to 1, as weights do
  options:
    skip: Gewichte
- text: |
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    Mittel,0.7,0.55
  cause: sums or means
  options:
    skip: Mittel
- text: |
    90,80
    50,30
  cause: --percent
  options:
    percent: true
- text: |
    shooter,T1,T2
    W1,90,80
    W2,50,30
  cause: --percent
  options:
    percent: true
- text: |
    101,102
    0.9,0.8
    0.5,0.3
  cause: --header
  options:
    header: true
- text: |
    101,0.9,0.8
    205,0.5,0.3
  cause: --index
  options:
    index: true
- text: |
    target,W1,W2
    T1,0.9,0.5
    T2,0.8,0.3
    value,1,2
  cause: --rows
  options:
    rows: targets
    skip: value
- text: |
    ,Missile 1,Missile 2
    A,0.9,0.5
    B,0.8,0.3
  cause: --rows
  options:
    rows: targets
- text: '{"A": {"X": 0.9, "Y": 0.5}, "B": {"X": 0.8, "Y": 0.3}}'
  cause: --rows
  options:
    rows: targets
- text: q = [0.1 0.2; 0.5 0.7]
  cause: --survival
  options:
    survival: true
- text: |-
    A = [0.9 0.8; 0.5 0.3]
    B = [0.1 0.2; 0.3 0.4]
  cause: 'several matrices: ''A'', ''B'''
  options:
    sheet: A
- text: |
    Day
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3

    Night
    shooter,T1,T2
    W1,0.09,0.08
    W2,0.05,0.03
  cause: --sheet
  options:
    sheet: Day
- text: |
    shooter,T1,T2
    W1,0.9,0.8
    Max,0.5,0.3
  cause: max_shots must be a whole number
  options:
    keep: Max
- text: |-
    p = [0.9 0.8; 0.5 0.3]
    c = [3 1]
  cause: may be values or missiles
  options:
    skip: c
- text: |
    shooter,A,B,range
    X,0.9,0.8,far
    Y,0.5,0.3,near
  cause: --skip 'range'
  options:
    skip: range

# Each is refused for its cause.
refused:
- text: p <- sqrt(matrix(c(.9, .8, .5, .3), 2))
  cause: calculates p
- text: |
    param V := 1 10 2 40;
    param p: 1 2 :=
    1 .9 .8
    2 .5 .3;
  cause: ':2: AMPL'
- text: |-
    [[0.9 0.8 ... 0.1]
     [0.5 0.3 ... 0.2]]
  cause: ':1: this printout is truncated'
- text: |-
    [[0.9 0.8]
     ...
     [0.5 0.3]]
  cause: truncated
- text: |2
          0    1
    0   0.9  0.8
    ..  ...  ...
    99  0.5  0.3
  cause: ':3: this printout is truncated'
- text: |2
         0  ...   99
    0  0.9  ...  0.8
    1  0.5  ...  0.3
  cause: truncated
- text: |2
     0.9  0.8
     ⋮
     0.5  0.3
  cause: truncated
- text: |2-
         [,1] [,2]
    [1,]  0.9  0.8
     [ reached getOption("max.print") -- omitted 1 row ]
  cause: truncated
- text: |-
    [[0.9 0.8]
     [0.5 0.3]
  cause: never closes
- text: |2
      Columns 1 through 2
     0.9 0.8
     0.5 0.3
      Column 3
     0.4
  cause: ':4: the numbers under ''Column 3'''
- text: p = [90 80; 50 30] / 100;
  cause: part of a calculation
- text: p = 1 - [0.1 0.2; 0.5 0.7];
  cause: calculates p
- text: |-
    p = [0.9 0.8; 0.5 0.3];
    p(1, 2) = 0;
  cause: ':2: only plain numbers are read, and this line calculates p'
- text: '[[[0.9 0.8]] [[0.5 0.3]]]'
  cause: three dimensions
- text: |
    0,9,0,8
    0,5,0,3
  cause: decimal commas need semicolons
- text: |
    weapon,target,p
    X,A,0.9
    X,B,0.8
    Y,A,0.5
  cause: lacks 1 pair, such as Y, B
- text: |
    weapon,target,p
    X,A,0.9
    X,B,0.8
    X,A,0.5
  cause: ':2: the pair X, A is given again'
- text: |
    weapon,target,p,value
    X,A,0.9,1
    Y,A,0.8,2
  cause: ':3: column value: is 2 for A here, but 1 above'
- text: |
    2 3
    10 40 25
    0.9 0.8 0.4
    0.5 0.3
  cause: cut off after 5 of 6 probabilities
- text: |
    2 2
    3 4
    4 2
    0.9 0.8
    0.5 0.3
  cause: either line 2 or line 3 may hold the values
- text: '{"p": [[0.9, 0.8], [0.5, 0.3]], "zz": [1, 2]}'
  cause: 'zz: unknown key; the keys are kill_probability'
- text: '{"p": [[0.9, 0.8], [0.5, 0.3]], "weapons": [2, 1], "V": [1, 2]}'
  cause: --stock weapons
- text: '{"p": [[0.9, 0.8], [0.5, 0.3]], "weapons": 3, "V": [1, 2]}'
  cause: says 3, but the matrix has 2 shooters
- text: |
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    value,1,2
    weight,0.2,0.8
  cause: value is given twice, by the row 'value' and by the row 'weight'
- text: |
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    Bedeutung,10,40
  cause: --values
- text: |
    shooter,T1,T2
    W1,0.9,0.8
    W2,0.5,0.3
    W3,90,80
    value,1,2
  cause: write 90%
- text: |
    shooter,T1,T2
    W1,0.9,
    W2,0.5,0.3
    value,1,2
  cause: --blank
- text: |
    2
    10 0.9 0.5
    40 0.8 0.3
  cause: that column holds values or missiles
