"""The U-Net as a front-end that has no registered name: ``unet_frontend:UNetDenoiser``."""

from pathlib import Path

from frontends.enhancers.neural.extractors import RobustV2
from frontends.enhancers.neural.unet import UNet


class UNetDenoiser(RobustV2):
    """As robust-v2, with the U-Net for its network."""

    name = "u-net"
    _network_type = UNet

    @classmethod
    def supplied_weights(cls) -> Path:
        """Those of the last phase that has been trained."""
        (path,) = Path(__file__).with_name("unet").glob("*.npz")
        return path
