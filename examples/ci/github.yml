# Copy to .github/workflows/catapult.yml, and set the repository variable CATAPULT_DEB_URL to
# where you keep the .deb from `make package`.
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
          CATAPULT_DEB_URL: ${{ vars.CATAPULT_DEB_URL }}
          DEBIAN_FRONTEND: noninteractive
        run: |
          apt-get update
          apt-get install -y build-essential ca-certificates cmake curl git
          curl -fsSL -o "$RUNNER_TEMP/catapult.deb" "$CATAPULT_DEB_URL"
          apt-get install -y "$RUNNER_TEMP/catapult.deb"

      - uses: actions/checkout@v4

      # If your project generates sources or headers, build it here too.
      - name: Configure
        run: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON

      - name: Analyze
        run: >-
          catapult check -p build --baseline catapult-baseline.sarif --exit-zero
          --sarif catapult.sarif --html catapult.html > catapult.txt

      - name: Comment through code scanning
        id: scanning
        continue-on-error: true
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: catapult.sarif
          category: catapult

      - name: Annotate where code scanning is not available
        if: steps.scanning.outcome == 'failure'
        run: |
          sed -nE 's/%/%25/g; s/^([^ |:][^|:]*):([0-9]+)(:[0-9]+)?: [a-z]+: /::warning file=\1,line=\2::/p' catapult.txt

      - uses: actions/upload-artifact@v4
        with:
          name: catapult-report
          path: catapult.html

      - name: Fail on new findings
        run: |
          cat catapult.txt
          test ! -s catapult.txt
