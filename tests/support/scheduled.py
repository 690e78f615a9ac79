"""Methods whose coefficients vary, in the plain notation."""

ROOTS = "t[0] = 1; t[k+1] = (1 + sqrt(1 + 4*t[k]**2))/2; "
SLOPE = "y[k] - s*grad_f(y[k])"


def extrapolated(weight, step=SLOPE):
    return f"y[k] = x[k] + {weight}*(x[k] - x[k-1]); x[k+1] = {step}"


def in_three(weight, step=SLOPE):
    """With a second sequence v, which y approaches by that weight."""
    return (
        f"y[k] = x[k] + {weight}*(v[k] - x[k]); x[k+1] = {step}; v[k+1] = x[k] + (x[k+1] - x[k])/({weight})"
    )


PROXIMAL = f"prox_g(s, {SLOPE})"
FASTER = "(t[k] - 1)/t[k+1]*(x[k+1] - x[k])"

SCHEDULED = {
    "fixed": "x[k+1] = x[k] - a*grad_f(x[k])",
    "free": "x[k+1] = x[k] - h[k]*grad_f(x[k])",
    "root": "x[k+1] = x[k] - c/sqrt(k + 1)*grad_f(x[k])",
    "root-named": "h[k] = 2*d/sqrt(4*k); x[k+1] = x[k] - h[k]*grad_f(x[k])",
    "decay": "x[k+1] = x[k] - c*q**k*grad_f(x[k])",
    "logarithmic": "x[k+1] = x[k] - c/log(k + 2)*grad_f(x[k])",
    "decay-stepwise": "h = a; x = x - h*grad_f(x); h = r*h",
    "ball": "x[k+1] = x[k] - a[k]*grad_f(x[k]) + b[k]*(x[k] - x[k-1])",
    "buffer": "p[k+1] = m*p[k] + grad_f(x[k]); x[k+1] = x[k] - h[k]*p[k+1]",
    "velocity": "p[k+1] = m*p[k] - h[k]*grad_f(x[k]); x[k+1] = x[k] + p[k+1]",
    "alternating": "x[k+1] = x[k] - a*grad_f(x[k]) + (1 + (-1)**k)/4*(x[k] - x[k-1])",
    "mean": "p[k+1] = p[k] - a*grad_f(x[k]); x[k+1] = x[k] + (p[k+1] - x[k])/(k + 2)",
    "fading": "x[k+1] = x[k] + (k*(x[k] - x[k-1]) - a*grad_f(x[k]))/(k + 2)",
    "any-mean": "p[k+1] = p[k] - a[k]*grad_f(x[k]); x[k+1] = x[k] + c[k]*(p[k+1] - x[k])",
    "momentum": extrapolated("b"),
    "any-momentum": extrapolated("b[k]"),
    "two": extrapolated("(k - 1)/(k + 2)"),
    "two-later": extrapolated("k/(k + 3)"),
    "two-slip": extrapolated("k/(k + 2)"),
    "two-general": extrapolated("(k - 1)/(k + r)"),
    "three": in_three("2/(k + 2)"),
    "fgm": f"{ROOTS}x[k+1] = {SLOPE}; y[k+1] = x[k+1] + {FASTER}",
    "fgm-three": ROOTS + in_three("1/t[k]"),
    "fgm-slip": f"{ROOTS}x[k+1] = {SLOPE}; y[k+1] = x[k+1] + (t[k+1] - 1)/t[k]*(x[k+1] - x[k])",
    "fgm-from-two": f"{ROOTS.replace('t[0] = 1', 't[0] = 2')}x[k+1] = {SLOPE}; y[k+1] = x[k+1] + {FASTER}",
    "fgm-from-zero": f"{ROOTS.replace('t[0] = 1', 't[0] = 0')}x[k+1] = {SLOPE}; y[k+1] = x[k+1] + {FASTER}",
    "fgm-assigned": (
        "t = 1; w = y - s*grad_f(y); r = (1 + sqrt(1 + 4*t**2))/2; y = w + (t - 1)/r*(w - x); x = w; t = r"
    ),
    "fgm-sums": "A[0] = 0; A[k+1] = A[k] + (1 + sqrt(1 + 4*A[k]))/2; " + in_three("((A[k+1] - A[k])/A[k+1])"),
    "ogm": f"{ROOTS}x[k+1] = {SLOPE}; y[k+1] = x[k+1] + {FASTER} + t[k]/t[k+1]*(x[k+1] - y[k])",
    "ogm-three": (
        f"{ROOTS}x[k+1] = {SLOPE}; v[k+1] = v[k] - 2*s*t[k]*grad_f(y[k]);"
        "y[k+1] = x[k+1] + (v[k+1] - x[k+1])/t[k+1]"
    ),
    "fista": f"{ROOTS}x[k+1] = {PROXIMAL}; y[k+1] = x[k+1] + {FASTER}",
    "fista-implicit": "q[0] = 1; q[k+1]**2 = (1 - q[k+1])*q[k]**2; " + in_three("q[k]", PROXIMAL),
    "halpern": "w[k+1] = (w[0] + (k + 1)*(2*prox_f(t, w[k]) - w[k]))/(k + 2)",
    "accelerated-point": "x[k+1] = prox_f(t, y[k]); y[k+1] = x[k+1] + k/(k + 2)*(x[k+1] - 2*x[k] + y[k-1])",
    "ista": "x[k+1] = prox_g(h[k], x[k] - h[k]*grad_f(x[k]))",
    "moreau": "v[k] = x[k] - s[k]*grad_f(x[k]); x[k+1] = v[k] - s[k]*prox_gstar(1/s[k], v[k]/s[k])",
    "projected": "x[k+1] = proj_C(x[k] - a[k]*grad_f(x[k]))",
    "admm": (
        "x[k+1] = prox_f(1/r[k], v[k] - y[k]/r[k]); v[k+1] = prox_g(1/r[k], x[k+1] + y[k]/r[k]);"
        "y[k+1] = y[k] + r[k]*(x[k+1] - v[k+1])"
    ),
    "admm-rescaled": (
        "x[k+1] = prox_f(1/p[k], v[k] - u[k]); v[k+1] = prox_g(1/p[k], x[k+1] + u[k]);"
        "u[k+1] = p[k]/p[k+1]*(u[k] + x[k+1] - v[k+1])"
    ),
    "admm-not-rescaled": (
        "x[k+1] = prox_f(1/p[k], v[k] - u[k]); v[k+1] = prox_g(1/p[k], x[k+1] + u[k]);"
        "u[k+1] = u[k] + x[k+1] - v[k+1]"
    ),
    "admm-rotated": (
        "v[k+1] = prox_g(t[k], x[k] + t[k]*y[k]); y[k+1] = y[k] + (x[k] - v[k+1])/t[k];"
        "x[k+1] = prox_f(t[k+1], v[k+1] - t[k+1]*y[k+1])"
    ),
    "dgd": "x[k+1] = W[k]*x[k] - a[k]*grad_f(x[k])",
    "dgd-fixed": "x[k+1] = W*x[k] - a*grad_f(x[k])",
    "diffusion": "x[k+1] = W[k]*(x[k] - a*grad_f(x[k]))",
    "diffusion-rotated": "x[k] = V[k]*y[k]; y[k+1] = x[k] - a*grad_f(x[k])",
    "diging": "x[k+1] = W[k]*x[k] - a*y[k]; y[k+1] = W[k]*y[k] + grad_f(x[k+1]) - grad_f(x[k])",
    "diging-late": "x[k+1] = W[k]*x[k] - a*y[k]; y[k+1] = W[k+1]*y[k] + grad_f(x[k+1]) - grad_f(x[k])",
    "pdhg": (
        "x[k+1] = prox_f(t[k], x[k] - t[k]*M.T*y[k]);"
        "y[k+1] = prox_gstar(s[k], y[k] + s[k]*M*(2*x[k+1] - x[k]))"
    ),
    "pdhg-moreau": (
        "x[k+1] = prox_f(a[k], x[k] - a[k]*K.T*y[k]); v[k] = y[k] + b[k]*K*(2*x[k+1] - x[k]);"
        "y[k+1] = v[k] - b[k]*prox_g(1/b[k], v[k]/b[k])"
    ),
}
