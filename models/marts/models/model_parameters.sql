{{ model_parameters() }}
