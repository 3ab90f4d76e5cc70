{{ model_leaderboard() }}
