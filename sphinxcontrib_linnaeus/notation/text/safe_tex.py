"""The TeX that may reach a page or a PDF: commands that MathJax, KaTeX and LaTeX with amsmath all know."""

from ..names import GREEK, words
from ..vocabulary import commands

#: Those that take limits.
OPERATORS = commands(
    "sum prod coprod int iint oint bigcup bigcap bigoplus bigotimes bigvee bigwedge arg min max sup inf lim "
    "liminf limsup det dim exp log ln lg sin cos tan cot sinh cosh tanh arcsin arccos arctan ker deg gcd Pr"
)
DELIMITERS = frozenset("()[]|/.") | commands(
    "{ } | langle rangle lvert rvert lVert rVert vert Vert lfloor rfloor lceil rceil lbrace rbrace lbrack "
    "rbrack backslash uparrow downarrow"
)
SYMBOLS = (
    commands(" ".join(GREEK))
    | DELIMITERS
    | frozenset("+-*=<>,;:!?~")
    | commands(
        ", ; : ! % # & _ $ quad qquad enspace thinspace displaystyle textstyle scriptstyle scriptscriptstyle "
        "nabla partial infty forall exists nexists emptyset varnothing top bot perp intercal prime dagger "
        "ddagger star ast circ bullet cdot times div pm mp oplus ominus otimes oslash odot cap cup setminus "
        "wedge vee land lor neg lnot square Box blacksquare diamond triangle triangledown bigtriangledown "
        "in ni notin subset subseteq supset supseteq subsetneq le leq ge geq leqslant geqslant ne neq ll gg "
        "prec preceq succ succeq lesssim gtrsim sim simeq approx cong equiv propto doteq triangleq asymp "
        "mid parallel colon to gets leftarrow rightarrow leftrightarrow Leftarrow Rightarrow Leftrightarrow "
        "longleftarrow longrightarrow longleftrightarrow Longleftarrow Longrightarrow Longleftrightarrow "
        "mapsto longmapsto rightrightarrows rightharpoonup hookrightarrow nearrow searrow implies iff "
        "dots ldots cdots vdots ddots dotsc dotsb Re Im aleph hbar imath jmath sharp flat angle bmod "
        "varGamma varDelta varTheta varLambda varPi varSigma varPhi varPsi varOmega mathstrut boxplus"
    )
    | {"\\ "}
)
#: Commands by their count of arguments, each a formula.
WITH_ARGUMENTS = {
    **dict.fromkeys(
        commands(
            "mathbf boldsymbol pmb mathcal mathfrak mathbb mathnormal mathrm mathit mathsf mathtt vec bar "
            "hat tilde dot ddot check breve acute grave mathring underline overline widehat widetilde "
            "overrightarrow boxed mathop mathrel mathbin mathord phantom hphantom vphantom smash underbrace "
            "overbrace pmod xrightarrow xleftarrow operatorname"
        ),
        1,
    ),
    **dict.fromkeys(commands("frac dfrac tfrac cfrac binom tbinom underset overset stackrel"), 2),
}
#: Commands that some engine lacks, and what shows the same.
SUBSTITUTES = {
    **{r"\mathscr": r"\mathcal", r"\bold": r"\mathbf", r"\Bbb": r"\mathbb", r"\ensuremath": r"\mathord"},
    **{r"\lt": "<", r"\gt": ">", r"\cr": "\\\\", r"\newline": "\\\\", r"\hfill": r"\quad"},
    **{r"\>": r"\:", r"\medspace": r"\:", r"\thickspace": r"\;", r"\negthinspace": r"\!"},
}
TEXT_STYLES = commands("textrm textbf textit textsf texttt")
COLOURS = words(
    "red green blue cyan magenta yellow black gray brown lime olive orange pink purple teal violet"
)
#: Commands that are left out, with their count of arguments.
OMITTED = {
    **dict.fromkeys(commands("nonumber notag hline strut allowbreak small large Large footnotesize"), 0),
    **dict.fromkeys(commands("normalsize [ ] ( )") | {"$"}, 0),
    **{r"\label": 1, r"\vspace": 1, r"\rule": 2},
}
