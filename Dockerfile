FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 NUMBA_CACHE_DIR=/home/drylands/kernels
COPY pyproject.toml README.md constraints.txt /source/
COPY app /source/app
COPY assets /source/assets
COPY models /source/models
RUN pip install --no-cache-dir -c /source/constraints.txt /source && rm -r /source
RUN useradd --create-home --uid 10001 drylands

USER drylands
WORKDIR /home/drylands
RUN python -m drylands_app.server.warm_up

EXPOSE 5006
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:5006/liveness', timeout=5)"]
CMD ["drylands", "serve", "--share", "--port", "5006"]
