"""The correlations again, one point at a time and as printed. This shares no code with the package."""

from math import exp, sqrt

from scipy.optimize import brentq

GRAVITY = 9.80665


class Point:
    def __init__(self, **values):
        vars(self).update(values)
        self.Z, self.R, self.x_in = self.L / self.d, self.rho_g / self.rho_f, -self.dh_sub / self.h_fg
        self.We_d, self.We_L = (self.G**2 * size / (self.rho_f * self.sigma) for size in (self.d, self.L))
        self.Gh = self.G * self.h_fg
        self.b = self.rho_g * GRAVITY * (self.rho_f - self.rho_g)
        self.capillary = sqrt(self.sigma / (GRAVITY * (self.rho_f - self.rho_g)))

    def balanced(self, flux_at_quality, highest=50.0):
        x = brentq(lambda x: self.x_in + 4 * self.Z * flux_at_quality(x) / self.Gh - x, self.x_in, highest, xtol=1e-14)
        return flux_at_quality(x)


def bowring(s):
    P = 0.145 * s.p / 1e6
    if P < 1:
        F1 = (P**18.942 * exp(20.89 * (1 - P)) + 0.917) / 1.917
        F2 = F1 * 1.309 / (P**1.316 * exp(2.444 * (1 - P)) + 0.309)
        F3 = (P**17.023 * exp(16.658 * (1 - P)) + 0.667) / 1.667
    else:
        F1 = P**-0.368 * exp(0.648 * (1 - P))
        F2 = F1 / (P**-0.448 * exp(0.245 * (1 - P)))
        F3 = P**0.219
    A = 2.317 * s.Gh * s.d / 4 * F1 / (1 + 0.0143 * F2 * sqrt(s.d) * s.G)
    C = 0.077 * F3 * s.d * s.G / (1 + 0.347 * F3 * P**1.649 * (s.G / 1356) ** (2 - P / 2))
    return (A + s.d * s.G * s.dh_sub / 4) / (C + s.L)


def katto_ohno(s, beta=(0.043, 0.10, 0.133, 1 / 3)):
    W, R, Z = 1 / s.We_L, s.R, s.Z
    C = 0.25 if Z < 50 else 0.34 if Z > 150 else 0.25 + 0.0009 * (Z - 50)
    B1 = C * W ** beta[0] / Z
    K1 = 1.043 / (4 * C * W**0.043)
    K2 = 5 / 6 * (0.0124 + 1 / Z) / (R**0.133 * W ** (1 / 3))
    if R < 0.15:
        B2 = beta[1] * R ** beta[2] * W ** beta[3] / (1 + 0.0031 * Z)
        B3 = 0.098 * R**0.133 * W**0.433 * Z**0.27 / (1 + 0.0031 * Z)
        B, K = B1 if B1 < B2 else min(B2, B3), max(K1, K2)
    else:
        B4 = 0.0384 * R**0.6 * W**0.173 / (1 + 0.28 * W**0.233 * Z)
        B5 = 0.234 * R**0.513 * W**0.433 * Z**0.27 / (1 + 0.0031 * Z)
        K3 = 1.12 * (1.52 * W**0.233 + 1 / Z) / (R**0.6 * W**0.173)
        B, K = B1 if B1 < B5 else max(B4, B5), K1 if K1 > K2 else min(K2, K3)
    return B * s.G * (s.h_fg + K * s.dh_sub)


def shah(s):
    """For a subcooled inlet."""
    Y = s.G * s.d * s.cp_f / s.k_f * (s.G**2 / (s.rho_f**2 * GRAVITY * s.d)) ** 0.4 * (s.mu_f / s.mu_g) ** 0.6
    pr = s.p / s.p_crit
    n = 0 if Y <= 1e4 else s.Z**-0.54 if Y <= 1e6 else 0.12 / sqrt(1 - s.x_in)
    upstream = s.Gh * 0.124 * s.Z**-0.89 * (1e4 / Y) ** n * (1 - s.x_in)

    def local(x):
        if x >= 0:
            F3 = (1.25e5 / Y) ** (0.833 * x)
            F_x = F3 * (1 + (F3**-0.29 - 1) * (pr - 0.6) / 0.35) ** (pr > 0.6)
        else:
            F1 = 1 + 0.0052 * (-x) ** 0.88 * min(Y, 1.4e7) ** 0.41
            F_x = F1 * (1 - (1 - (F1**-0.42 if F1 <= 4 else 0.55)) * (pr - 0.6) / 0.35) ** (pr > 0.6)
        lines = 15 * Y**-0.612, 0.082 * Y**-0.3 * (1 + 1.45 * pr**4.03), 0.0024 * Y**-0.105 * (1 + 1.15 * pr**3.39)
        return s.Gh * max(1, 1.54 - 0.032 * s.Z) * F_x * max(lines)

    if Y <= 1e6 or 160 / pr**1.14 < s.Z or s.x_in + 4 * s.Z * local(1) / s.Gh > 1:
        return upstream
    return min(upstream, s.balanced(local, 1))


def hall_mudawar(s, x):
    return s.Gh * 0.0722 * s.We_d**-0.312 * s.R**0.644 * (1 - 0.9 * s.R**-0.724 * x)


def zhang(s, b1=0.0352, b2=2.31, b3=0.361):
    return s.Gh * b1 * (s.We_d + 0.0119 * s.Z**b2 * s.R**b3) ** -0.295 * s.Z**-0.311 * (2.05 * s.R**0.17 - s.x_in)


def biasi(s, x):
    D, M, P = 100 * s.d, s.G / 10, s.p / 1e5
    size = D ** (0.4 if D >= 1 else 0.6)
    high = 3.78e7 * (-1.159 + 0.149 * P * exp(-0.019 * P) + 8.99 * P / (10 + P**2)) * (1 - x) / (size * M**0.6)
    low = 1.883e7 * ((0.7249 + 0.099 * P * exp(-0.032 * P)) / M ** (1 / 6) - x) / (size * M ** (1 / 6))
    return high if s.G < 300 else max(low, high)


def katto_rectangular(s):
    C, Z = 0.25 if s.Z < 50 else 0.34, s.Z
    B2 = C * s.We_L**-0.043 / Z
    B3 = 0.15 * s.R**0.133 * s.We_L ** (-1 / 3) / (1 + 0.0077 * Z)
    B4 = 0.26 * s.R**0.133 * s.We_L**-0.433 * Z**0.171 / (1 + 0.0077 * Z)
    if 0.25 / Z < B2:
        B, K = 0.25 / Z, 1
    elif B2 < B3:
        B, K = B2, 0.261 / (C * s.We_L**-0.043)
    else:
        B, K = min(B3, B4), 0.556 * (0.0308 + 1 / Z) / (s.R**0.133 * s.We_L ** (-1 / 3))
    return B * s.G * (s.h_fg + K * s.dh_sub)


def roday_jensen(s):
    if s.We_d <= 0.425 or s.Z >= 279.8:
        return float("nan")
    return s.Gh * 44587 * s.We_d**1.136 * s.R**0.625 * s.Z**-1.68 * (s.x_in - 0.0157) / (s.We_d - 0.425) / (s.Z - 279.8)


FROM_THE_INLET = {
    "bowring": bowring,
    "katto_ohno": katto_ohno,
    "katto_ohno_milani": lambda s: katto_ohno(s, (0.0623, 0.0144, 0.0391, 0.2218)),
    "shah": shah,
    "hall_mudawar": lambda s: s.balanced(lambda x: hall_mudawar(s, x)),
    "zhang": zhang,
    "zhang_milani": lambda s: zhang(s, 0.0313, 2.1262, 0.386),
    "wojtan": lambda s: s.Gh * 0.437 * s.R**0.073 * s.We_L**-0.24 * s.Z**-0.72,
    "wojtan_milani": lambda s: s.Gh * 0.0195 * s.R**0.0306 * s.We_L**-0.2294 * s.Z**-0.071,
    "wojtan_basu": lambda s: s.Gh * 0.315 * s.R**0.096 * s.Z**-0.85 * s.We_L**-0.096,
    "bowers_mudawar": lambda s: s.Gh * 0.16 * s.We_L**-0.19 * s.Z**-0.54,
    "kosar": lambda s: s.Gh * 0.0035 * s.We_L**-0.12,
    "qu_mudawar": lambda s: s.Gh * 33.43 * s.R**1.11 * s.We_L**-0.21 * s.Z**-0.36,
    "biasi": lambda s: s.balanced(lambda x: biasi(s, x)),
    "katto_rectangular": katto_rectangular,
    "mishima_ishii": lambda s: (
        (s.G * s.dh_sub + s.h_fg * (1 / (1.35 - 0.35 * sqrt(s.R)) - 0.11) * sqrt(s.b * s.d)) / (4 * s.Z)
    ),
    "sudo": lambda s: 0.005 * s.h_fg * s.G**0.611 * (s.capillary * s.b) ** 0.195,
    "oh_englert": lambda s: s.h_fg * (0.458 * s.G * (1 + s.x_in) + 2.412 * sqrt(s.capillary * s.b)) / (4 * s.Z),
    "roday_jensen": roday_jensen,
}
AT_A_QUALITY = {
    "hall_mudawar": hall_mudawar,
    "biasi": biasi,
    "basu": lambda s, x: s.Gh * 0.3784 * s.R**0.051 * s.Z**-1.03 * x**0.8,
    "basu_updated": lambda s, x: s.Gh * 0.426 * s.R**0.167 * s.Z**-0.971 * x**0.852,
    "basu_subcooled": lambda s, x: s.Gh * 0.409 * s.R**0.0157 * s.Z**-0.996 * x**0.834 * (-s.x_in) ** 0.152,
}
