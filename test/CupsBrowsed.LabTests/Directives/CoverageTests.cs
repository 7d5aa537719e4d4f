using System.Reflection;

namespace CupsBrowsed.LabTests.Directives;

public class CoverageTests
{
    /// <summary>A unit test keeps the example file complete.</summary>
    public static IEnumerable<string> Directives =>
        File.ReadLines(Path.Combine(Repository.Root, "cups-browsed.conf.example"))
            .Where(line => line is ['#', >= 'A' and <= 'Z', ..])
            .Select(line => line[1..].Split(' ')[0]);

    [Test]
    public void Every_directive_has_a_test_of_its_effect()
    {
        var tested = typeof(CoverageTests)
            .Assembly.GetTypes()
            .SelectMany(type => type.GetMethods())
            .Where(method =>
                method.IsDefined(typeof(TestAttribute))
                && !method.IsDefined(typeof(IgnoreAttribute))
                && !method.IsDefined(typeof(ExplicitAttribute))
            )
            .SelectMany(method => method.GetCustomAttribute<EffectOfAttribute>()?.Directives ?? []);
        Assert.That(tested.Distinct(), Is.EquivalentTo(Directives.Distinct()));
    }
}
