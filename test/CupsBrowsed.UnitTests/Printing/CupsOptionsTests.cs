using CsCheck;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Printing;

public class CupsOptionsTests
{
    [TestCase("a=b c noD", "a:b|c:true|D:false")]
    [TestCase("  a=1\tA=2\n", "A:2")]
    [TestCase("a=\"b c\" d='e \"f\"'", "a:b c|d:e \"f\"")]
    [TestCase(@"a=b\ c\\ d=it's", @"a:b c\|d:it's")]
    [TestCase("a=\"b c\",'d e' f=", "a:b c,d e|f:")]
    [TestCase("m={s={x=1 y=2} t=u},{v=w x=y} z=1", "m:{s={x=1 y=2} t=u},{v=w x=y}|z:1")]
    [TestCase("{a=1 b=2}", "a:1|b:2")]
    [TestCase("a =1 =2 no", "a:1")]
    [TestCase("a=\"never closed b=2", "a:never closed b=2")]
    [TestCase("note=x", "note:x")]
    public void Options_are_read_as_CUPS_writes_them(string text, string expected) =>
        Assert.That(
            string.Join('|', CupsOptions.Parse(text).Select(option => $"{option.Key}:{option.Value}")),
            Is.EqualTo(expected)
        );

    [Test]
    public void No_value_can_become_another_option_on_its_way_through_text()
    {
        foreach (var values in PpdChecks.HostileText.Array[0, 5].Cases(500))
        {
            var options = values.Select((value, index) => KeyValuePair.Create($"o{index}", value)).ToList();
            Assert.That(CupsOptions.Parse(CupsOptions.Write(options)), Is.EqualTo(options));
        }
    }

    [Test]
    public void Deep_braces_need_no_stack() =>
        Assert.That(CupsOptions.Parse("a=" + new string('{', 200_000))["a"], Has.Length.EqualTo(200_000));

    [Test]
    public void Text_past_the_limit_is_refused() =>
        Assert.Throws<FormatException>(() => CupsOptions.Parse(new string('a', CupsOptions.MaxLength + 1)));
}
