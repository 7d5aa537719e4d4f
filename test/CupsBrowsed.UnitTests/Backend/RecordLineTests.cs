using System.Text.Json;
using System.Text.Json.Nodes;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Jobs;
using CupsBrowsed.UnitTests.Storage;

namespace CupsBrowsed.UnitTests.Backend;

/// <summary>The samples are made from the types, so a property that the writer lacks fails here.</summary>
public class RecordLineTests
{
    [Test]
    public void Every_field_of_a_line_is_read_and_written_again([Range(0, 7)] int seed)
    {
        var sample = JsonSamples.Of(typeof(RecordLine), new Random(seed));
        sample["version"] = RecordLine.LatestVersion;
        sample["documents"]![0]!["target"]!["member"]!.AsObject().Remove("capabilities");

        var again = JsonNode.Parse(BytesOf(RecordLine.Decode(JsonSerializer.SerializeToUtf8Bytes(sample))!));

        Assert.That(again!.ToJsonString(), Is.EqualTo(JsonNode.Parse(sample.ToJsonString())!.ToJsonString()));
    }

    [Test]
    public void Any_text_stays_on_its_line_and_comes_back([Values("a\nb\r", "\"\\\0", "Büro 😀")] string text)
    {
        var header = new JobHeader(new JobKey(1, null, text, "laser", 0), "laser", long.MaxValue);
        var delivery = new Delivery(0, 1) { Reason = text };

        var bytes = BytesOf(new RecordLine(RecordLine.LatestVersion, header, 1, [delivery]));

        Assert.That(bytes, Does.Not.Contain((byte)'\n'));
        var again = RecordLine.Decode(bytes)!;
        Assert.That((again.Job, again.Documents.Single()), Is.EqualTo((header, delivery)));
    }

    private static byte[] BytesOf(RecordLine line)
    {
        using var output = new MemoryStream();
        line.WriteTo(output);
        return output.ToArray();
    }
}
