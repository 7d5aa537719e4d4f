using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Printing;

public class JobStoryTests
{
    private static readonly DateTimeOffset Noon = new(2040, 1, 1, 12, 0, 0, TimeSpan.Zero);

    [Test]
    public void A_long_story_keeps_its_beginning_and_its_end()
    {
        var steps = Enumerable
            .Range(0, 999)
            .Select(number => new JobStep(Noon, JobStepKind.Sent, $"{number}") { Member = "A" })
            .ToList();

        var read = JobStory.Read([JobStory.Write(steps)]);

        Assert.That((read.Length, read[0], read[^1]), Is.EqualTo((JobStory.MaxSteps, steps[0], steps[^1])));
    }

    [Test]
    public void What_a_jobs_owner_has_put_there_stays_harmless_text()
    {
        IppAttributes forged =
        [
            IppAttribute.Integer("version", 1),
            IppAttribute.Text("kind", "77"),
            IppAttribute.Text("text", "a\e[2J\nb"),
        ];
        IppAttributes later = [IppAttribute.Integer("version", 2)];

        var step = JobStory.Read([IppAttribute.Collection(JobStory.AttributeName, forged, later)]).Single();

        Assert.That((step.Kind, step.Text.Any(char.IsControl)), Is.EqualTo((JobStepKind.Note, false)));
    }
}
