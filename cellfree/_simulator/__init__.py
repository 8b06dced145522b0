"""Link-level simulation, which checks the receivers without their algebra."""
