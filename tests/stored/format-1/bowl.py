def loss(params):
    return (params["x"] - 1) ** 2 + params["units"] + (params["kind"] == "b")
