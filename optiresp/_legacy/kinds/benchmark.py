from optiresp._legacy.kinds import BenchmarkKind
from optiresp.study.run._benchmark_job import BenchmarkJob as BenchmarkJob

KIND = BenchmarkKind()
