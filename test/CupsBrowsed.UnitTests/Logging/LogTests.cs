using System.Text;
using CsCheck;
using CupsBrowsed.Daemon.Commands;
using CupsBrowsed.Daemon.Logging;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Logging;

public class LogTests
{
    private static readonly Gen<string> HostileText = Gen.OneOf(
        Gen.String[0, 3000],
        Gen.String[Gen.Char["\n\r\0\e\u0085\u009b\u2028\u202e<3> a"], 0, 20]
    );

    [Test]
    public void No_text_can_add_a_line_or_a_control_character_to_the_log() =>
        HostileText.Sample(
            text =>
                Assert.That(
                    Logged((log, _) => log.LogWarning("Skipped {Printer}", text)),
                    Does.Match(@"\A<4>Skipped[^\p{Cc}\p{Cf}\p{Zl}\p{Zp}]{0,2000}\n\z")
                ),
            seed: "0000000000001",
            iter: 500,
            threads: 1
        );

    [Test]
    public void No_text_can_steer_a_terminal() =>
        HostileText.Sample(
            text =>
            {
                using var screen = new StringWriter();
                new Output(screen, screen, json: false, terminal: false, colour: false).Line(text);
                Assert.That(screen.ToString(), Does.Match(@"\A[^\p{Cc}\p{Cf}\p{Zl}\p{Zp}]*\n\z"));
            },
            seed: "0000000000001",
            iter: 500,
            threads: 1
        );

    [Test]
    public void A_repeated_line_is_limited_and_counted() =>
        Assert.That(
            Logged(
                (log, time) =>
                {
                    for (var repeat = 0; repeat < 50_000; repeat++)
                    {
                        log.LogError("Again");
                    }

                    time.Advance(RepeatLimiter.Window);
                    log.LogInformation("Later");
                }
            ),
            Is.EqualTo("<3>Again\n<3>Again\n<3>Again\n<6>Left out 49997 repeated or excess log lines\n<6>Later\n")
        );

    [Test]
    public void A_flood_of_different_lines_is_limited_too() =>
        Assert.That(
            Logged(
                    (log, _) =>
                        Enumerable
                            .Range(0, 10_000)
                            .ToList()
                            .ForEach(number => log.LogInformation("Line {Number}", number))
                )
                .Count('\n'),
            Is.EqualTo(RepeatLimiter.LinesPerWindow)
        );

    private static string Logged(Action<DaemonLog, FakeTimeProvider> write)
    {
        var time = new FakeTimeProvider();
        using var journal = new MemoryStream();
        using var log = new DaemonLog(journal, toJournal: true, time);
        write(log, time);
        return Encoding.UTF8.GetString(journal.ToArray());
    }
}
