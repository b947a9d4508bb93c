<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="bibcodec conform">
{%- for results in sets %}
  <testsuite name="{{ results[0].set }}" tests="{{ results.len() }}" failures="{{ Self::failures(results) }}" errors="0" skipped="{{ Self::skipped(results) }}">
  {%- for result in results.iter() %}
    <testcase classname="{{ result.set }}" name="{{ result.rule }}">
    {%- if result.fails() -%}
      <failure type="{{ self::word(result.outcome) }}" message="{{ result.statement }}">{{ result.in_full() }}</failure>
    {%- else if result.outcome != Outcome::Pass -%}
      <skipped message="{{ self::word(result.outcome) }}: {{ result.details().join("; ") }}"/><system-out>{{ result.in_full() }}</system-out>
    {%- endif -%}
    </testcase>
  {%- endfor %}
  </testsuite>
{%- endfor %}
</testsuites>
