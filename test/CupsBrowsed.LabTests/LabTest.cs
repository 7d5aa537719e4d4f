using NUnit.Framework.Interfaces;

[assembly: Parallelizable(ParallelScope.All)]
[assembly: FixtureLifeCycle(LifeCycle.InstancePerTestCase)]

// Labs mostly wait, so several share a core.
[assembly: LevelOfParallelism(5)]

namespace CupsBrowsed.LabTests;

/// <summary>Gives each test a lab of its own, and shows that lab's logs if the test fails.</summary>
public abstract class LabTest
{
    private SealedLab? lab;

    protected SealedLab Lab => lab ??= new SealedLab();

    /// <summary>The folder of real devices' data. Where it is absent, the test is skipped.</summary>
    protected static string Corpus =>
        Repository.Corpus
        ?? throw new IgnoreException("The corpus of real devices' data is not beside the repository.");

    [TearDown]
    public void EndLab()
    {
        using var ending = lab;
        var test = TestContext.CurrentContext;
        if (
            ending is not null
            && (
                test.Result.Outcome.Status == TestStatus.Failed || Environment.GetEnvironmentVariable("LAB_LOGS") is "1"
            )
        )
        {
            var folder = Directory.CreateDirectory(Path.Combine(Repository.Artifacts, "lab-logs"));
            var name = test.Test.Name.Take(200).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_');
            var file = Path.Combine(folder.FullName, $"{string.Concat(name)}.log");
            File.WriteAllText(file, ending.Report());
            TestContext.Out.WriteLine($"{ending.Report(linesEach: 20)}The whole logs are in {file}");
        }
    }
}
