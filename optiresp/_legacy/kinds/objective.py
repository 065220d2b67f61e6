from optiresp._legacy.kinds import ObjectiveKind
from optiresp.study.run.jobs import ObjectiveJob as ObjectiveJob

KIND = ObjectiveKind()
