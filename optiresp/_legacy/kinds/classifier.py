from optiresp._legacy.kinds import ClassifierKind

KIND = ClassifierKind()
