import subprocess
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

KERNEL = Path("sage_eulerdata/kernels/compiled")
# The last four serve toric varieties.
PASSAGEMATH_PARTS = ["singular", "repl", "polyhedra", "linbox", "graphs", "palp"]


class BuildKernel(build_ext):
    """Without Cython or a C compiler the kernel is left out, and its plain twin serves."""

    def build_extension(self, extension):
        source = Path(self.build_temp, "loops.c")
        source.parent.mkdir(parents=True, exist_ok=True)
        parts = [path for path in KERNEL.iterdir() if path.suffix in (".pyx", ".pxi", ".h")]
        newest = max(path.stat().st_mtime for path in parts)
        command = [sys.executable, "-m", "cython", str(KERNEL / "loops.pyx"), "-o", str(source)]
        try:
            if self.force or not source.exists() or source.stat().st_mtime <= newest:
                subprocess.run(command, check=True)
            extension.sources = [str(source)]
            super().build_extension(extension)
        except (subprocess.CalledProcessError, CCompilerError, ExecError, PlatformError) as error:
            for stale in (source, Path(self.get_ext_fullpath(extension.name))):
                stale.unlink(missing_ok=True)
            self.warn(f"the kernel was not built, so its plain twin will serve: {error}")


setup(
    name="sage_eulerdata",
    version="1.2.0",
    description="Exact Gromov-Witten and Gopakumar-Vafa invariants by Euler data, for SageMath",
    long_description=Path(__file__).with_name("README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    license="GPL-2.0-or-later",
    python_requires=">=3.11",
    packages=find_packages(include=["sage_eulerdata*"]),
    # The sources are named in BuildKernel, or setuptools would run Cython itself.
    ext_modules=[
        Extension(
            "sage_eulerdata.kernels.compiled.loops",
            [],
            include_dirs=[str(KERNEL)],
            extra_compile_args=["-O3", "-fopenmp-simd"],
            optional=True,
        )
    ],
    cmdclass={"build_ext": BuildKernel},
    package_data={"sage_eulerdata": ["py.typed"]},
    # Sage and its NumPy and SciPy are left out: naming them would install a second copy into Sage.
    install_requires=[
        "python-flint>=0.9",
        "threadpoolctl>=3.8",  # with older ones, a fork after a thread pool crashes OpenBLAS
        "tqdm>=4.60",
    ],
    extras_require={
        "passagemath": [
            *(f"passagemath-{part}~=10.8.0" for part in PASSAGEMATH_PARTS),
            "numpy",
            "scipy",
        ],
        "plot": ["passagemath-plot~=10.8.0"],
        "dask": ["distributed"],
        "cytools": ["cytools"],
        "test": ["pytest", "lrcalc", "pandas"],
        "lint": ["ruff~=0.14", "mypy"],
        "doc": ["sphinx", "furo", "sphinx-mathjax-offline"],
        "docbuild": [
            "passagemath-docbuild~=10.8.0",
            "jupyter_sphinx",
            "furo",
            "sphinx-copybutton",
            "sphinx-inline-tabs",
            "sphinx-mathjax-offline",
        ],
        "benchmark": ["cygv"],
    },
    classifiers=["Topic :: Scientific/Engineering :: Mathematics"],
)
