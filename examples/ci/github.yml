# Copy to .github/workflows/catapult.yml, and fill in CATAPULT_DEB_URL below.
name: Catapult

on:
  pull_request:
  push:
    branches: [main]

permissions:
  actions: read
  contents: read
  security-events: write

jobs:
  catapult:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - name: Install Catapult
        env:
          # Where you keep the .deb from `make package`. It is written out here, since a pull request
          # from a fork gets no repository variables.
          CATAPULT_DEB_URL: https://github.com/OWNER/REPOSITORY/releases/download/TAG/catapult_0.1.0_amd64.deb
          DEBIAN_FRONTEND: noninteractive
        run: |
          apt-get update
          apt-get install -y build-essential ca-certificates cmake curl git zstd
          curl -fsSL -o "$RUNNER_TEMP/catapult.deb" "$CATAPULT_DEB_URL"
          apt-get install -y "$RUNNER_TEMP/catapult.deb"

      - uses: actions/checkout@v7

      - uses: actions/cache/restore@v6
        with:
          path: catapult-out/cache
          key: catapult-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: catapult-

      # If your project generates sources or headers, build it here too.
      - name: Configure
        run: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON

      # This fails if any file could not be analyzed. The steps that follow still show what was found.
      - name: Analyze
        id: analyze
        run: |
          catapult check -p build --strict --exit-zero --baseline catapult-baseline.sarif \
            --sarif catapult.sarif --html catapult.html > catapult.txt 2> catapult.log

      - name: Annotate
        if: ${{ !cancelled() && steps.analyze.outcome != 'skipped' }}
        run: |
          cat catapult.txt catapult.log
          sed -nE 's/%/%25/g; s/^([^ |:][^|:]*):([0-9]+)(:[0-9]+)?: [a-z]+: /::warning file=\1,line=\2::/p' catapult.txt
          sed -nE 's/%/%25/g; s/^([^:]+): error: (not analyzed: )/::error file=\1::\2/p' catapult.log

      - uses: actions/cache/save@v6
        if: ${{ !cancelled() }}
        with:
          path: catapult-out/cache
          key: catapult-${{ github.run_id }}-${{ github.run_attempt }}

      - name: Comment through code scanning, where the repository has it
        if: ${{ !cancelled() }}
        continue-on-error: true
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: catapult.sarif
          category: catapult

      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: catapult-report
          path: catapult.html

      - name: Fail on new findings
        run: test ! -s catapult.txt
