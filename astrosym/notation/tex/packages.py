"""What the commands of some packages come to, in TeX. They hold wherever a manuscript has not defined the name."""

PROVIDED = r"""
% LaTeX
\def\@firstoftwo#1#2{#1} \def\@secondoftwo#1#2{#2} \def\@firstofone#1{#1} \def\@gobble#1{} \def\@gobbletwo#1#2{}
\def\@empty{} \def\empty{} \def\space{ } \def\protect{} \def\xspace{} \def\makeatletter{} \def\makeatother{}
\def\@ifstar#1{\@ifnextchar*{\@firstoftwo{#1}}} \def\@namedef#1{\expandafter\def\csname#1\endcsname}
\def\@nameuse#1{\csname#1\endcsname} \def\arabic#1{\the\value{#1}} \def\texorpdfstring#1#2{#1}
\def\nicefrac#1#2{\frac{#1}{#2}} \def\sfrac#1#2{\frac{#1}{#2}} \def\ignorespaces{} \def\ignorespacesafterend{}
\def\mathchoice#1#2#3#4{#1} \def\AtBeginDocument#1{\gappto\@begindocument{#1}} \def\@begindocument{}
\def\excludecomment#1{\@namedef{#1}{\comment}} \def\includecomment#1{\@namedef{#1}{}}
\def\excludeversion{\excludecomment} \def\includeversion{\includecomment}

% xparse
\def\IfNoValueTF#1{\ifstrequal{#1}{\NoValue}} \def\IfValueTF#1#2#3{\IfNoValueTF{#1}{#3}{#2}}
\def\IfNoValueT#1#2{\IfNoValueTF{#1}{#2}{}} \def\IfNoValueF#1#2{\IfNoValueTF{#1}{}{#2}}
\def\IfValueT{\IfNoValueF} \def\IfValueF{\IfNoValueT} \def\IfBooleanTF#1{\ifstrequal{#1}{\BooleanTrue}}
\def\IfBooleanT#1#2{\IfBooleanTF{#1}{#2}{}} \def\IfBooleanF#1#2{\IfBooleanTF{#1}{}{#2}}

% ifthen and etoolbox
\def\newboolean#1{\expandafter\newif\csname if#1\endcsname} \def\setboolean#1#2{\csname#1#2\endcsname}
\def\provideboolean#1{\@ifundefined{if#1}{\newboolean{#1}}{}} \def\ifbool#1{\ifthenelse{\boolean{#1}}}
\def\newbool{\newboolean} \def\providebool{\provideboolean} \def\setbool{\setboolean}
\def\booltrue#1{\setboolean{#1}{true}} \def\boolfalse#1{\setboolean{#1}{false}} \def\notbool#1#2#3{\ifbool{#1}{#3}{#2}}
\def\newtoggle#1{\newboolean{toggle@#1}} \def\providetoggle#1{\provideboolean{toggle@#1}}
\def\toggletrue#1{\booltrue{toggle@#1}} \def\togglefalse#1{\boolfalse{toggle@#1}} \def\settoggle#1{\setbool{toggle@#1}}
\def\iftoggle#1{\ifbool{toggle@#1}} \def\nottoggle#1{\notbool{toggle@#1}} \def\ifcsundef{\@ifundefined}
\def\ifdef#1{\ifthenelse{\not\isundefined{#1}}} \def\ifundef#1{\ifthenelse{\isundefined{#1}}}
\def\ifcsdef#1#2#3{\@ifundefined{#1}{#3}{#2}} \def\ifstrempty#1{\ifstrequal{#1}{}}
\def\ifblank#1{\ifthenelse{\isempty{#1}}}
\def\ifdefempty#1{\ifthenelse{\equal{#1}{}}} \def\ifdefstring#1#2{\ifthenelse{\equal{#1}{#2}}}
\def\ifnumcomp#1#2#3{\ifthenelse{\numexpr#1\relax#2\numexpr#3\relax}} \def\ifnumequal#1{\ifnumcomp{#1}=}
\def\ifnumgreater#1{\ifnumcomp{#1}>} \def\ifnumless#1{\ifnumcomp{#1}<} \def\ifnumodd#1{\ifthenelse{\isodd{#1}}}
\def\csdef{\@namedef} \def\csuse{\@nameuse} \def\undef#1{\let#1\undefined}
\def\appto#1#2{\expandafter\def\expandafter#1\expandafter{#1#2}} \def\gappto{\global\appto}

% changes, ulem and cancel. What is struck out as deleted is not claimed, and a factor that cancels is still there.
\newcommand\added[2][]{#2} \newcommand\deleted[2][]{} \newcommand\replaced[3][]{#2} \newcommand\highlight[2][]{#2}
\def\chadded{\added} \def\chdeleted{\deleted} \def\chreplaced{\replaced} \def\sout#1{}
\def\load@changes{\providecommand\comment[2][]{}}
\def\cancel#1{{#1}} \def\bcancel#1{{#1}} \def\xcancel#1{{#1}} \def\cancelto#1#2{(#1)}

% physics
\def\@slope#1#2#3#4{\IfNoValueTF{#2}{\frac{#1 #3}{#1 #4}}{\frac{#1^{#2} #3}{#1 #4^{#2}}}}
\NewDocumentCommand\dv{s o m g}{\IfNoValueTF{#4}{\@slope d{#2}{}{#3}}{\@slope d{#2}{#3}{#4}}}
\NewDocumentCommand\pdv{s o m g g}{\IfNoValueTF{#4}{\@slope\partial{#2}{}{#3}}%
  {\IfNoValueTF{#5}{\@slope\partial{#2}{#3}{#4}}{\frac{\partial^2 #3}{\partial #4\partial #5}}}}
\NewDocumentCommand\dd{o g}{\,d\IfValueT{#1}{^{#1}}\IfValueT{#2}{#2}}
\NewDocumentCommand\qty{g o d() d||}{\IfValueT{#1}{\{#1\}}\IfValueT{#2}{[#2]}\IfValueT{#3}{(#3)}\IfValueT{#4}{\abs{#4}}}
\def\@matrix#1#2{\IfValueT{#2}{\begin{#1}#2\end{#1}}}
\NewDocumentCommand\mqty{s g o d() d||}%
  {\@matrix{matrix}{#2}\@matrix{bmatrix}{#3}\@matrix{pmatrix}{#4}\@matrix{vmatrix}{#5}}
\def\pmqty{\@matrix{pmatrix}} \def\bmqty{\@matrix{bmatrix}} \def\vmqty{\@matrix{vmatrix}}
\def\mdet{\vmqty} \def\smqty{\mqty}
\NewDocumentCommand\abs{s m}{\left|#2\right|} \NewDocumentCommand\norm{s m}{\left\|#2\right\|}
\NewDocumentCommand\eval{s m}{\left[#2\right]} \NewDocumentCommand\vb{s m}{\mathbf{#2}}
\def\pqty#1{(#1)} \def\bqty#1{[#1]} \def\Bqty#1{\{#1\}} \def\vqty{\abs} \def\order#1{\mathcal{O}(#1)}
\def\expval#1{\langle#1\rangle} \def\ev{\expval} \def\flatfrac#1#2{{#1}/{#2}} \def\laplacian{\nabla^2}
\def\derivative{\dv} \def\partialderivative{\pdv} \def\differential{\dd} \def\quantity{\qty} \def\evaluated{\eval}
\NewDocumentCommand\qq{s m}{\quad\text{ #2 }\quad} \def\qc{,\quad} \def\qif{\qq{if}} \def\qfor{\qq{for}}
\def\qand{\qq{and}} \def\qor{\qq{or}} \def\qotherwise{\qq{otherwise}} \def\qelse{\qq{else}} \def\qall{\qq{all}}
\def\erf{\operatorname{erf}} \def\sech{\operatorname{sech}} \def\csch{\operatorname{csch}}
\def\tr{\operatorname{tr}} \def\Tr{\tr} \def\trace{\tr}
\def\load@physics{\let\dd\dd \let\dv\dv \let\pdv\pdv \let\abs\abs \let\norm\norm \let\qty\qty \let\eval\eval
  \let\erf\erf \let\sech\sech \let\tr\tr \let\order\order \let\div\nabla}
"""
