"""Production functions as users write them."""

CES = "Y = gamma*(delta*K^(-rho) + (1 - delta)*L^(-rho))^(-nu/rho)"
VES = r"Y = \gamma K^{\alpha(1-\delta\rho)} [L + (\rho-1)K]^{\alpha\delta\rho}"
TRANSLOG = "ln Y = a + bK*ln(K) + bL*ln(L) + bKK*ln(K)^2/2 + bKL*ln(K)*ln(L) + bLL*ln(L)^2/2"
LEONTIEF = "a*K + 2*b*sqrt(K*L) + c*L"
BOX_COX = (
    r"\frac{Y^\lambda-1}{\lambda} = a + b\frac{K^\lambda-1}{\lambda} + c\frac{L^\lambda-1}{\lambda}"
)
ZELLNER_REVANKAR = r"\ln Y + \theta Y = \ln\gamma + \alpha(1-\delta)\ln K + \alpha\delta\ln L"
NESTED = "g*(d*(d1*K^(-r1) + (1 - d1)*L^(-r1))^(r/r1) + (1 - d)*E^(-r))^(-1/r)"
