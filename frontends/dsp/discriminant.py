"""Linear projections that keep classes apart: LDA, MIDA and class-wise decorrelation.

There are C classes with ``priors`` (C,) and ``covariances`` (C, D, D). A projection is (d, D).
"""

import numpy as np
import scipy


def lda(within: np.ndarray, total: np.ndarray, dim: int) -> np.ndarray:
    """The ``dim`` directions of largest total against within-class variance, the latter made 1."""
    _, vectors = scipy.linalg.eigh(total, within)
    return vectors[:, ::-1][:, :dim].T


def mutual_information(
    projection: np.ndarray, priors: np.ndarray, covariances: np.ndarray, total: np.ndarray
) -> tuple[float, np.ndarray]:
    """H(Ax) - H(Ax | class) in nats, with Gaussian entropies, and its gradient in A."""
    weights, half = np.append(-priors, 1), projection @ np.vstack([covariances, total[None]])
    projected = half @ projection.T
    gradient = np.tensordot(weights, np.linalg.solve(projected, half), axes=1)
    return 0.5 * float(weights @ np.linalg.slogdet(projected)[1]), gradient


def mida(
    priors: np.ndarray, covariances: np.ndarray, total: np.ndarray, dim: int, iterations: int = 50
) -> np.ndarray:
    """Raise :func:`mutual_information` from the LDA solution, which assumes equal covariances."""
    import scipy.optimize  # Slow to import, and needed only for training.

    # In LDA's full basis all directions have a like scale, which the optimiser needs.
    basis = lda(np.tensordot(priors, covariances, axes=1), total, len(total))
    statistics = (priors, basis @ covariances @ basis.T, basis @ total @ basis.T)

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        information, gradient = mutual_information(flat.reshape(dim, -1), *statistics)
        return -information, -gradient.ravel()

    start = np.eye(dim, len(total)).ravel()
    best = scipy.optimize.minimize(
        loss, start, jac=True, method="L-BFGS-B", options={"maxiter": iterations}
    )
    return best.x.reshape(dim, -1) @ basis


def decorrelation(priors: np.ndarray, covariances: np.ndarray, iterations: int = 30) -> np.ndarray:
    """The (D, D) matrix under which diagonal Gaussians lose least likelihood (Gales, 1999)."""
    matrix = np.eye(covariances.shape[1])
    for _ in range(iterations):
        variances = ((matrix @ covariances) * matrix).sum(axis=2)
        for row, weighted in enumerate(
            np.tensordot((priors[:, None] / variances).T, covariances, 1)
        ):
            cofactors = np.linalg.inv(matrix)[:, row]
            direction = np.linalg.solve(weighted, cofactors)
            matrix[row] = direction / np.sqrt(direction @ cofactors)
    return matrix
