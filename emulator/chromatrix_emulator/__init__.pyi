from .cable import LinkFaults as LinkFaults
from .rig import Rig as Rig
from .server import serve as serve
from .study.study import run_study as run_study
