"""What LaTeX and its usual packages are known to define."""

from astrosym.notation.names import GREEK_NAMES


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DISPLAYS = frozenset(
    name + star
    for name in _words(
        "equation align alignat xalignat flalign gather multline eqnarray displaymath dmath IEEEeqnarray "
        "empheq numcases"
    )
    for star in ("", "*")
)
# These set their arguments. Of any other command, we cannot tell whether it sets a display that it is given.
SETTING = _words(
    "textbf textit textsl textsc textrm textsf texttt textup textnormal text emph underline uline hl footnote "
    "footnotetext textcolor color colorbox fcolorbox mbox fbox framebox makebox parbox boxed vbox hbox vtop caption "
    "resizebox scalebox adjustbox raisebox centerline item noindent indent par relax label ref eqref cite small "
    "footnotesize scriptsize tiny normalsize large Large LARGE huge Huge bf it rm em sl sc sf tt bfseries itshape "
    "allowdisplaybreaks centering sloppy medskip smallskip bigskip vspace hspace newpage clearpage maketitle "
    "section subsection subsubsection paragraph subparagraph part appendix abstract proof thanks begingroup endgroup "
    "linenomath endlinenomath nonumber intertext"
)
KERNEL = _words(
    "frac sqrt int sum prod lim left right sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan exp log ln "
    "det max min sup inf arg dim ker deg Re Im infty partial nabla cdot times pm mp le leq ge geq ne neq in to approx "
    "equiv sim ell hat bar tilde dot ddot vec mathrm mathbf mathcal mathit mathsf overline quad qquad ldots cdots "
    "varphi varepsilon vartheta begin end def let newcommand renewcommand providecommand input include documentclass "
    "usepackage title author date today LaTeX TeX pdfoutput pdftexversion equation a b c d i j k l o r t u v H L O P S "
    "aa ae oe ss"
).union(GREEK_NAMES, SETTING)
# They define no command that a manuscript is likely to test for.
PACKAGES = _words(
    "amsmath amssymb amsthm amsfonts mathtools bm graphicx color xcolor geometry hyperref url cite natbib inputenc "
    "fontenc babel lmodern microtype ifthen xifthen etoolbox import subfiles xspace xparse cancel changes physics "
    "comment verbatim environ ulem soul booktabs caption subcaption float enumitem authblk lineno setspace"
)
