"""Pieces of a book that was written without this extension."""

DESCENT = r"x_{k+1} = x_k - \alpha \nabla f(x_k)"
MOMENTUM = DESCENT + r" + \beta (x_k - x_{k-1})"
BOX = r"""````{prf:algorithm} In a box
:label: boxed

**Input:** a start $x_0$

1. For $k = 0, 1, \dots$:
   1. Set $y_k = x_k - t \nabla f(x_k)$.
   2. Set

      $$
      x_{k+1} = \mathrm{prox}_{t g}(y_k)
      $$

   3. Stop if $\|x_{k+1} - x_k\| < \epsilon$.
2. Return $x_k$.
````

"""
NO_ALGORITHMS = [
    r"f(x_{k+1}) \le f(x_k) - \frac{t}{2} \|\nabla f(x_k)\|^2",
    r"f(x_{k+1}) = f(x_k - t \nabla f(x_k))",
    r"0 \in \partial f(x_{k+1}) + \frac{1}{t} (x_{k+1} - x_k)",
    r"x^* = \prox_{t g}(x^* - t \nabla f(x^*))",
    r"x^\star = x^\star - t \nabla f(x^\star)",
    r"x = \prox_{t g}(x - t \nabla f(x))",
    r"x = \prox_{t f}(x) + t \prox_{f^*/t}(x/t)",
    r"x_{k+1} - x^* = x_k - x^* - t \nabla f(x_k)",
    r"x_{k+1} - x_k = -t \nabla f(x_k)",
    r"x_k = x_{k+1} + t \nabla f(x_{k+1})",
    r"e_{k+1} = e_k - t \nabla f(e_k + x^*)",
    r"e_{k+1} = (I - t A) e_k",
    r"e_{k+1} = G(e_k)",
    r"r_{k+1} = r_k - t A r_k",
    r"\nabla f(x_{k+1}) = \nabla f(x_k) - t A \nabla f(x_k)",
    r"t_{k+1} = \frac{1 + \sqrt{1 + 4 t_k^2}}{2}",
    r"a_{n+1} = r a_n (1 - a_n)",
    r"a_{n+1} = \cos(a_n)",
    r"a_{n+1} = \frac{1}{2} (a_n + 2/a_n)",
    r"F_{n+1} = F_n + F_{n-1}",
    r"A_{k+1} = A_k + a_{k+1}",
    r"T(n) = 2 T(n - 1) + 1",
    r"x' = -\nabla f(x)",
    r"\dot x(t) = -\nabla f(x(t))",
    r"G_t(x) := \frac{1}{t} (x - \prox_{t g}(x - t \nabla f(x)))",
    r"x_1 = x_0 - t \nabla f(x_0)",
    r"s_{k+1} = s_k + \|\nabla f(x_k)\|^2",
    r"x_{k+1} = x_k - t \nabla f(x_k",
]


def display(tex):
    return f"$$\n{tex}\n$$\n\n"


#: Pages that say beside a formula what it lacks, each with the name that it has then.
EXPLAINED = {
    "a-schedule": (
        display(
            r"x_{k+1} = y_k - s \nabla f(y_k) \\ y_{k+1} = x_{k+1} + \frac{t_k - 1}{t_{k+1}} (x_{k+1} - x_k)"
        )
        + "with $y_0 = x_0$ and the numbers\n\n"
        + display(r"t_0 = 1 \\ t_k = \frac{1 + \sqrt{1 + 4 t_{k-1}^2}}{2} \\ t_n = 2 t_{n-1}"),
        "Fast gradient method",
    ),
    "an-example": (
        display(r"x_{k+1} = x_k - t_k \nabla f(x_k)")
        + r"where the steps may be chosen as $t_k = \argmin_t f(x_k - t \nabla f(x_k))$.",
        "Gradient descent with varying coefficients",
    ),
    "a-search": (
        display(r"x_{k+1} = x_k - t_k \nabla f(x_k)") + r"where $t_k = \argmin_t f(x_k - t \nabla f(x_k))$.",
        "Steepest descent with an exact line search",
    ),
    "in-words": (
        "The method is\n\n"
        + display("x_{k+1} = x_k - t g_k")
        + "where $g_k$ is any subgradient of $f$ at $x_k$.",
        "Subgradient method, if",
    ),
    "a-hessian": (
        "With the Hessian $H$, take\n\n" + display(r"x_{k+1} = x_k - H^{-1} \nabla f(x_k)"),
        "Newton's method, if",
    ),
    "no-hessian": (
        "With an approximate Hessian $H$, take\n\n" + display(r"x_{k+1} = x_k - t H^{-1} \nabla f(x_k)"),
        "Preconditioned gradient descent",
    ),
    "steps": (
        display(r"L(x, z, u) = f(x) + g(z) + \frac{\rho}{2} \|x - z + u\|^2")
        + "## Turns\n\nNow take turns:\n\n1. First, $x_{k+1} = \\argmin_x L(x, z_k, u_k)$.\n"
        "2. Then $z_{k+1} = \\argmin_z L(x_{k+1}, z, u_k)$.\n3. Last, $u_{k+1} = u_k + x_{k+1} - z_{k+1}$.\n",
        "ADMM",
    ),
    "two-methods": (
        "1. Plain: $x \\gets x - t \\nabla f(x)$\n2. Implicit: $x \\gets \\prox_{t g}(x)$\n",
        None,
    ),
    "an-integrator": ("Euler's method is\n\n" + display("y_{n+1} = y_n + h f(y_n)"), None),
    "a-span": (
        display(r"x_{k+1} = x_k - \sum_{i=0}^k t_i \nabla f(x_i)")
        + "with\n\n"
        + display(r"(t_i)_{i \le k} = \argmin_t f(x_k - \sum_i t_i \nabla f(x_i))"),
        None,
    ),
    "coordinates": (
        "## Coordinate descent\n\n" + display(r"x_j \gets x_j - t \frac{\partial f(x)}{\partial x_j}"),
        None,
    ),
}
