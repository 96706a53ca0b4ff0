"""What joins the stages: a study of one network, the planner's demands, and the layers of its plan."""
